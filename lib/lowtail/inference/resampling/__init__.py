"""Bootstraps and the jackknife: their weights, and the rules that make intervals of them."""
