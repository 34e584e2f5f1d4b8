"""How to give pytest the `z3950_target` fixture, also from a checkout that was never installed."""

from importlib.metadata import entry_points

PLUGIN = "zebrapy.testing.plugin"
PLUGIN_ARGUMENTS = [] if entry_points(group="pytest11", value=PLUGIN) else ["-p", PLUGIN]
