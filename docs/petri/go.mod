module example.com/petri

go 1.26.8

require (
	github.com/fmugen/fmugen v0.0.0
	gonum.org/v1/gonum v0.17.0
)

replace github.com/fmugen/fmugen => ../..
