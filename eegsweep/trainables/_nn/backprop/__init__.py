"""Gradients without autograd, for a small network on a CPU."""
