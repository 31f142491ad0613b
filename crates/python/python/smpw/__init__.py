"""An ECSS SMP simulator whose models are sandboxed WebAssembly components.

sim = smpw.load("examples/satellite")
sim.Sat.Battery.capacity = 40.0
table = sim.run("3h", record=["Sat/Battery.*"], every="10s")
"""

from . import _native, exceptions
from ._campaign import Campaign, sweep
from ._exploring import Entry, Event, Link
from ._scenario import Scenario, load
from ._served import connect
from ._simulation import Simulation, Subscription
from ._table import Table
from ._tree import Component, Operation
from ._values import Structure
from .exceptions import Error, InputError, InputWarning, ModelFault, ServiceError, SmpException

__version__ = _native.VERSION
__all__ = [
    "Campaign",
    "Component",
    "Entry",
    "Error",
    "Event",
    "InputError",
    "InputWarning",
    "Link",
    "ModelFault",
    "Operation",
    "Scenario",
    "ServiceError",
    "Simulation",
    "SmpException",
    "Structure",
    "Subscription",
    "Table",
    "connect",
    "exceptions",
    "load",
    "sweep",
]
