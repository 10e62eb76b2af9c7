"""Dosers: carbon, phosphorus and other chemicals, with their trim and daily cap."""
