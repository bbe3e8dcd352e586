"""What eegsweep is measured against, each written as its own documentation suggests."""
