"""The files of the research community: VRPLIB and Solomon instances in, VRPLIB solutions out."""
