"""Tables and signals as people type and save them."""
