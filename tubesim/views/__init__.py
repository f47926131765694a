"""What people look at: terminal text, figures and pages."""
