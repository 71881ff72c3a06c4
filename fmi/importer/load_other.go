//go:build !linux

package importer

import "unsafe"

func loadBinary(path string) (handle unsafe.Pointer, resident bool, err error) {
	handle, err = loadLibrary(path, false)
	return handle, false, err
}

// checkComplete leaves a file that is cut short to the loader, which refuses it.
func checkComplete(string) error { return nil }
