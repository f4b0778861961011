"""The tables and plots of docs/performance.rst."""
