//go:build !cgo

package run

// Without cgo no FMU is loaded.

func prepareProcess() {}
func flushProcess()   {}
