"""HTK: model sets, front ends, parameter files and script files."""
