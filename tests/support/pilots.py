"""Simulated pilots whose true constants are hidden from `fit`, with a lab that makes errors."""

import math
import sqlite3
from contextlib import closing
from random import Random

from pilotrig.sim.simulate import Simulation
from pilotrig.store.database import open_database
from pilotrig.store.rigs import find_rig
from tests.support.plants import rig

LAB_ERROR = {"influent": 0.05, "effluent": 0.10}  # standard deviations, as shares
CARRIED_OVER = 0.5  # of one week's error into the next
THERMOMETER_C = 0.3


def log_pilot(db, values, recipe="drainage-mbbr", days=None):
    simulation = Simulation(rig(values, recipe), logged=True)
    simulation.run(days)
    with open_database(db, create=True) as database:
        simulation.store(database)
    return db


def change(db, sql):
    with closing(sqlite3.connect(db)) as connection, connection:
        connection.execute(sql)


def add_lab_errors(db, chance):
    errors = {}
    with closing(sqlite3.connect(db)) as connection, connection:
        rows = "SELECT id, point, parameter, value FROM measurements ORDER BY time, id"
        for id, point, parameter, value in connection.execute(rows).fetchall():
            before, fresh = errors.get((point, parameter), chance.gauss()), chance.gauss()
            error = CARRIED_OVER * before + math.sqrt(1 - CARRIED_OVER**2) * fresh
            errors[point, parameter] = error
            if parameter == "temperature":
                value += THERMOMETER_C * error
            else:
                value *= math.exp(LAB_ERROR[point] * error)
            connection.execute("UPDATE measurements SET value = ? WHERE id = ?", (value, id))


def fit_to(db, recipe="drainage-mbbr", values=None):
    from pilotrig.fitting.fitting import fit

    with open_database(db, readonly=True) as database:
        return fit(rig(values, recipe), database, find_rig(database))


def hidden_season(job):
    """(the true constants, the fit) of one reference season."""
    folder, seed, recipe = job
    chance = Random(seed)
    true = {
        "rate_factor": round(2 ** chance.uniform(-1, 1), 2),
        "carbon_demand_factor": round(chance.uniform(0.8, 1.4), 2),
    }
    db = log_pilot(folder / f"{seed}.db", {f"plant.{k}": v for k, v in true.items()}, recipe)
    add_lab_errors(db, chance)
    found = fit_to(db, recipe).constants
    print(seed, recipe, *(f"{true[k]} in {found[k].low}-{found[k].high}" for k in true), flush=True)
    return true, found
