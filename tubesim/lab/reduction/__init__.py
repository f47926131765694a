"""From a rig's readings to local h and quality, with their uncertainty and the rig's checks."""
