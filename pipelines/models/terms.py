"""The words in which the core and the results both name things."""

from typing import Literal, TypeAlias

Status: TypeAlias = Literal["assessed", "not_assessed"]
Basis: TypeAlias = Literal["buildings", "landcover", "builtin", "user", "none"]
TerrainBasis: TypeAlias = Literal["dem", "coastline", "user", "none"]
PlanBasis: TypeAlias = Literal["given", "mapped", "assumed"]
Feature: TypeAlias = Literal["none", "hill", "escarpment", "valley", "gap", "offshore"]
Method: TypeAlias = Literal["table", "contour_map", "stations", "records", "user", "local"]
