"""Finds ways to add the cares that a plan lacks, while every other visit keeps its people."""
