"""STAR files, .cs files and stacks, in and out, and checks of what they hold."""
