"""Plots and the HTML report. They read only the result folder."""
