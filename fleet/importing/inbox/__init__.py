"""Imports the files that appear in a folder, with nobody watching.

`folder` copies each new content into the database. A worker (`jobs`) finds its `traits`, and
imports it unless there are `doubts`. A planner then settles it, through `decisions`.
"""
