package importer

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"unsafe"
)

// loadBinary also serves binaries that count on libraries which other hosts happen to have loaded:
// Simulink's on the mathematical one, and PythonFMU's on Python. The first of the latter ends the interpreter
// when it is unloaded, so it must stay resident.
func loadBinary(path string) (handle unsafe.Pointer, resident bool, err error) {
	handle, err = loadLibrary(path, false)
	for _, common := range []string{"libm.so.6", "libdl.so.2", "libpthread.so.0", "librt.so.1", "libstdc++.so.6"} {
		if err != nil && strings.Contains(err.Error(), "undefined symbol") && !needsPython.MatchString(err.Error()) {
			_, _ = loadLibrary(common, true) // If it is missing, the first error comes again.
			handle, err = loadLibrary(path, false)
		}
	}
	if err == nil || !needsPython.MatchString(err.Error()) {
		return handle, false, err
	}
	if err := loadPython(); err != nil {
		return nil, false, fmt.Errorf("it needs Python, and the shared library of python3 on the PATH cannot be loaded: %w", err)
	}
	handle, err = loadLibrary(path, false)
	return handle, true, err
}

var needsPython = regexp.MustCompile(`undefined symbol: _?Py[A-Z_]`)

func loadPython() error {
	const script = "import sysconfig; print(*sysconfig.get_config_vars('LIBDIR', 'INSTSONAME'), sep='/')"
	path, err := exec.Command("python3", "-I", "-c", script).Output()
	if err == nil {
		_, err = loadLibrary(strings.TrimSpace(string(path)), true)
	}
	return err
}

// checkComplete refuses a 64-bit ELF file whose segments pass its end. The loader would map them and die of SIGBUS.
// Package debug/elf would add half a megabyte to each FMU that holds another.
func checkComplete(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	var header [64]byte
	if _, err := file.ReadAt(header[:], 0); err != nil || string(header[:6]) != "\x7fELF\x02\x01" {
		return nil // The loader says what it is.
	}
	le, size := binary.LittleEndian, uint64(info.Size())
	table, entrySize, entries := le.Uint64(header[32:]), uint64(le.Uint16(header[54:])), uint64(le.Uint16(header[56:]))
	for i := range entries {
		var segment [40]byte
		_, err := file.ReadAt(segment[:], int64(table+i*entrySize))
		if offset, length := le.Uint64(segment[8:]), le.Uint64(segment[32:]); err != nil || length > size || length > 0 && offset > size-length {
			return errors.New("the file is cut short")
		}
	}
	return nil
}
