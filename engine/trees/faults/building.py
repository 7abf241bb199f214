"""Building the binary decision diagram of each module with oxidd."""

from functools import reduce
from operator import and_, or_, xor

from oxidd.bdd import BDDFunction, BDDManager

from engine.context import Context
from engine.errors import LimitError
from engine.trees.faults.circuit import Circuit, Formula, modules_of
from engine.trees.faults.logic import inputs_first
from engine.trees.faults.table import Diagram, table_of


def diagram_of(circuit: Circuit, context: Context) -> Diagram:
    modules = {gate: circuit.events + index for index, gate in enumerate(modules_of(circuit))}
    order: list[int] = []
    levels, gates = [], []
    for module in modules:
        inside = inputs_first([module], lambda n, m=module: circuit.inputs_of(n) if n == m or n not in modules else [])  # type: ignore[misc]
        leaves = [node for node in inside[:-1] if node in modules or node <= circuit.events]
        gates.append([node for node in inside[:-1] if node not in modules and node > circuit.events] + [module])
        levels.append(range(len(order), len(order) + len(leaves)))
        order += reversed(leaves)
    manager = BDDManager(context.limits.max_diagram_nodes, 1 << 18, 1)
    manager.add_vars(len(order))
    try:
        functions = {node: manager.var(len(order) - 1 - level) for level, node in enumerate(order)}
        roots = []
        for inside in gates:
            for gate in inside:
                context.checkpoint()
                formula = circuit.formulas[gate]
                function = _apply(manager, formula, [functions[x] if x > 0 else ~functions[-x] for x in formula.inputs])
                functions.setdefault(gate, function)
            roots.append(function)
    except MemoryError:
        raise LimitError("the decision diagram needs more nodes than LEADLINE_MAX_DIAGRAM_NODES allows") from None
    variables = [modules.get(node, node - 1) for node in order]
    return Diagram(circuit.events, table_of(roots, context.checkpoint), variables, levels)


def _apply(manager: BDDManager, formula: Formula, inputs: list[BDDFunction]) -> BDDFunction:
    if formula.operator == "at_least":
        reached = [manager.true()] + [manager.false()] * formula.least
        for function in reversed(inputs):
            reached[1:] = [function.ite(reached[k], reached[k + 1]) for k in range(formula.least)]
        return reached[-1]
    if formula.operator == "and":
        return reduce(and_, reversed(inputs), manager.true())
    return reduce(or_ if formula.operator == "or" else xor, reversed(inputs), manager.false())
