"""The files of modelling languages: GAMS text, GDX and HAR."""
