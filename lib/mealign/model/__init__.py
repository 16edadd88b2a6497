"""Aligners as data: machines, their files, fitting by counts and simulation."""
