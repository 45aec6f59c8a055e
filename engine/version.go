package engine

// Version is the version of hopskip. Stored results carry it.
const Version = "0.2.0-dev"
