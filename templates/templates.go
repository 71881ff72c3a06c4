// Package templates holds the text that the fmugen command generates from. Models do not import it.
package templates

import "embed"

// Files holds the generated main packages, the FMU's documentation page, and in new/ one folder for each scaffold.
//
//go:embed *.tmpl new
var Files embed.FS
