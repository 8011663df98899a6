"""What the torch models share: the training loop and the selective scan."""
