"""Reliability statistics: arrays in, frozen dataclasses out, and no Django."""
