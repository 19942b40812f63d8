"""Measurements that a known model gives, and a workbook laid out like the benchmark's."""

import functools

import numpy as np
import openpyxl

import tieline as tl

CO2 = tl.component("carbon dioxide", cas="124-38-9", Tc=304.21, Pc=7.383e6, omega=0.224)
ETHANE = tl.component("ethane", cas="74-84-0", Tc=305.32, Pc=4.872e6, omega=0.099)
BUTANE = tl.component("butane", cas="106-97-8", Tc=425.12, Pc=3.796e6, omega=0.2)
TRUTH = {"k12": 0.1, "k12_invT": 8.0}


def boiling(model, temperatures, x1):
    T, x1 = (grid.ravel() for grid in np.meshgrid(temperatures, x1))
    point = tl.bubble_pressure(model, T, np.c_[x1, 1 - x1])
    return tl.Measurements(model.components, "vle", T=T, P=point.P, x=x1, y=point.y)


def landmarks(model, kind, temperatures):
    attribute = {"azeotrope": "azeotropes", "critical": "critical_points"}[kind]
    found = [getattr(tl.pxy(model, T), attribute)[0] for T in temperatures]
    P, x = [own.P for own in found], [own.x for own in found]
    return tl.Measurements(model.components, kind, T=temperatures, P=P, x=x)


def heats(model, T, P):
    x1 = np.array([0.2, 0.5, 0.8])
    found = tl.excess(model, T, P, np.c_[x1, 1 - x1])
    return [
        tl.Measurements(model.components, kind, T=T, P=P, x=x1, value=value)
        for kind, value in (("excess_enthalpy", found.h), ("excess_heat_capacity", found.cp))
    ]


@functools.cache
def with_ethane():
    model = tl.Model([CO2, ETHANE], "pr", TRUTH)
    vle = boiling(model, [230.0, 250.0, 270.0], [0.1, 0.3, 0.5, 0.8, 0.9])
    return [vle, landmarks(model, "azeotrope", [230.0, 270.0]), *heats(model, 250.0, 5e6)]


@functools.cache
def with_butane():
    model = tl.Model([CO2, BUTANE], "pr", TRUTH)
    vle = boiling(model, [280.0, 310.0, 340.0], [0.1, 0.3, 0.5])
    return [vle, landmarks(model, "critical", [340.0, 380.0, 400.0])]


def write_workbook(path):
    """With the binaries under the codes 2 and 5, in tables side by side."""
    workbook = openpyxl.Workbook()
    workbook.active.append([None, "BAC=2\n(1 binary system)", None, None, None, "BAC=5"])
    workbook.active.append([None, "CO2", "ETHANE", "909_2", None, "CO2", "BUTANE", "909_5"])
    for name, (vle, *_) in {"909_2": with_ethane(), "909_5": with_butane()}.items():
        sheet, pair = workbook.create_sheet(name), vle.components
        sheet.append(["Name", *(own.name for own in pair)])
        sheet.append(["CAS", *(own.cas for own in pair)])
        sheet.append(["Critical temperature / K", *(own.Tc for own in pair)])
        sheet.append(["Critical pressure / bar", *(own.Pc / 1e5 for own in pair)])
        sheet.append(["Acentric factor", *(own.omega for own in pair)])
        for series in vle.groups():
            for row in ([], ["T / K = ", series.T[0]], ["P / bar", "x₁", "y₁"]):
                sheet.append(row)
            for row in np.c_[series.P / 1e5, series.x[:, 0], series.y[:, 0]].tolist():
                sheet.append(row)
    workbook.save(path)
    return path
