"""Ways to carry the view's messages that more than one host uses."""
