"""VTK's PolyData format, for ParaView."""
