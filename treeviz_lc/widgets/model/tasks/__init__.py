"""What the views ask to have computed."""
