"""The parts of xsr.py. Each uses only those before it: program, node, compiling, daemons, switch, topologies."""
