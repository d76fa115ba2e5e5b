"""Datasets in files: NetCDF and CSV."""
