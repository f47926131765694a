"""The share of the cross-section that the vapour fills."""
