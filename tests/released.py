"""The run behind data/run_version_1/. Version 0.1.0 wrote that folder by running this file."""

import pickle
import sys
from pathlib import Path

import numpy as np

import avmcore as avm


def largest(sim):
    return sim.tissue.areas.max()


def parameters():
    return [
        avm.VertexModel({"a": 1, "b": 0.9}, 0.5, tension=-3.4, pair_tension={("a", "b"): -3.3}),
        avm.SoftCore(phase_in=avm.PhaseIn(0.1, start=0.5)),
        avm.BoundaryTension(0.15),
        avm.BoundaryBending(0.1),
        avm.SelfPropulsion(avm.Field("drive")),
        avm.BoundaryPull(0.1),
        avm.ExternalForce((0.1, 0)),
        avm.Wall([(-9, -9), (9, -9), (9, 9), (-9, 9)]),
        avm.FieldAlignment(0.1, (1, 0)),
        avm.NematicAlignment(0.1),
        avm.PolarAlignment(0.1),
        avm.ShapeAlignment(0.1),
        avm.VelocityAlignment(0.1),
        avm.Growth(0.005),
        avm.Division(0.03, 2.5, every=avm.Time(0.1)),
        avm.Death(rate=0.01),
        avm.Brownian("auto", diffusion=0.002),
        avm.BoxStrain(0.02),
    ]


def start(folder):
    tissue = avm.Tissue.disk(7, types={"a": 0.5, "b": 0.5})
    tissue.fields["drive"] = np.linspace(0.2, 0.8, 7)
    return avm.Simulation(
        tissue,
        forces=parameters()[:5],
        integrator=avm.Brownian(0.01, diffusion=0.002, rotational_diffusion=0.03),
        writers=[
            avm.CheckpointWriter(folder / "run.avm", 20),
            avm.TrajectoryWriter(folder / "run.gsd", 10),
            avm.VTPWriter(folder / "vtp", 10),
            avm.LogWriter(folder / "log.csv", 5, quantities={"largest": largest}),
            avm.LogWriter(folder / "names.csv", 5, quantities={"energy": largest, "flip": largest}),
            avm.SamosLog(folder / "samos.log", 5, ["area"]),
            avm.SamosDump(folder / "all", 10, "full", ["id", "coordinate"], multi=False),
            avm.SamosDump(folder / "each", 10, "face"),
            avm.Recorder(20),
        ],
        record_events=True,
    )


def results():
    """One of each class that a run or its analysis gives back."""
    tissue = avm.Tissue.periodic(16)
    recorder = avm.Recorder(1)
    sim = avm.Simulation(
        tissue,
        forces=[avm.VertexModel(shape_index=3.7)],
        integrator=avm.Brownian(0.01),
        writers=[recorder],
        record_events=True,
    )
    sim.run(2)
    sim.divide([0])
    return [
        tissue.junctions,
        tissue.tessellation,
        tissue.triangulation,
        avm.analysis.mean_squared_displacement(recorder),
        sim.events.log[-1],
        sim.minimize(max_steps=1),
        avm.samos.Script([["sim = 7"]], ["a note"]),
        avm.SimulationError("a message"),
    ]


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    sim = start(folder)
    sim.run(20)
    objects = {
        "tissue": sim.tissue,
        "simulation": sim,
        "parameters": parameters(),
        "results": results(),
        "writers": [*sim.writers, avm.Callback(print, avm.Time(2))],
    }
    for name, value in objects.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(value))
    sim.run(15)
    (folder / "trajectory.pickle").write_bytes(
        pickle.dumps(avm.read_trajectory(folder / "run.gsd")[1:])
    )
