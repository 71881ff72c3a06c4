// Package fmugen carries the source of the library inside the fmugen command, so that models build
// without a clone of the project. Models import the packages kernel and mocs/..., not this one.
package fmugen

import "embed"

// Version is the version of the command and the library.
const Version = "0.1.0"

// Source holds the packages that are linked into an FMU, and the files of their module.
//
//go:embed go.mod go.sum LICENSE kernel mocs fmi wrapper cshim
var Source embed.FS
