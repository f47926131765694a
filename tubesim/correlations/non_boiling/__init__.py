"""Heat transfer to a gas and a liquid that flow together without a change of phase."""
