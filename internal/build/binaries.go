package build

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// unnamedCore is the core's SONAME until its content, which gives the real one, is known.
const unnamedCore = "fmugen-core-????????????????"

// goEnv is the environment in which the go command builds the core.
func (c compiler) goEnv() []string {
	var words []string
	for _, word := range c.command { // The go command splits CC at spaces, except within quotes.
		if strings.Contains(word, " ") {
			word = `"` + word + `"`
		}
		words = append(words, word)
	}
	env := []string{"CGO_ENABLED=1", "GOOS=" + c.os, "GOARCH=" + c.arch, "CC=" + strings.Join(words, " ")}
	if c.isZig { // For Go's trial links zig would otherwise compile its start-up code with debug information, for minutes.
		env = append(env, "CGO_LDFLAGS="+strings.TrimSpace(os.Getenv("CGO_LDFLAGS")+" -O2 -Wl,-s"))
	}
	return env
}

// linkerFlags make a library that is the same in every build, and needs only the system's C library.
func (c compiler) linkerFlags() []string {
	switch {
	case c.os == "windows" && !c.isZig:
		return []string{"-s", "-static-libgcc", "-Wl,--no-insert-timestamp", "-Wl,--disable-auto-image-base"}
	case c.os == "darwin":
		return nil
	}
	return []string{"-s"}
}

// buildCore returns the Go library and its file name, which holds a hash of it.
func (w *workspace) buildCore(c compiler) (name string, core []byte, err error) {
	flags := c.linkerFlags()
	if c.os == "linux" {
		flags = append(flags, "-Wl,-soname,"+unnamedCore+".so")
	}
	pgo, err := w.profileFlag(c)
	if err != nil {
		return "", nil, err
	}
	path := w.path("core" + c.extension())
	os.Remove(path) // The go command might take the last target's for up to date.
	if _, err := w.goCommand(c.goEnv(), "build", "-buildmode=c-shared", pgo, "-o", path,
		w.ldflags()+" -extldflags '"+strings.Join(flags, " ")+"'", corePackage); err != nil {
		return "", nil, fmt.Errorf("the model does not compile for %s:\n%w", c.name, err)
	}
	if core, err = os.ReadFile(path); err != nil {
		return "", nil, err
	}
	hash := sha256.Sum256(core)
	name = fmt.Sprintf("fmugen-core-%x", hash[:8])
	return name + c.extension(), bytes.Replace(core, []byte(unnamedCore), []byte(name), 1), nil
}

// buildFront compiles the C library that the importer loads, from the model's own copy of cshim.
func (w *workspace) buildFront(c compiler, cshim, coreName string) ([]byte, error) {
	sources := []string{"front.c", "handles.c", "loader_posix.c", "fmi3.c", "fmi3_refused.c"}
	if w.version == 2 {
		sources = append(sources[:3], "fmi2.c")
	}
	path := w.path("front" + c.extension())
	args := slices.Concat(c.command[1:], c.linkerFlags(),
		[]string{"-shared", "-O2", "-std=gnu11", "-ffp-contract=off", "-fvisibility=hidden", "-DFMUGEN_CORE=\"" + coreName + "\"", "-o", path})
	if c.os == "windows" {
		sources[2] = "loader_windows.c"
	} else {
		args = append(args, "-fPIC")
	}
	for _, source := range sources {
		args = append(args, filepath.Join(cshim, "front", source))
	}
	if c.os == "linux" {
		args = append(args, "-ldl", "-pthread")
	}
	if _, err := w.run(nil, c.command[0], args...); err != nil {
		return nil, fmt.Errorf("the C compiler for %s failed:\n%w", c.name, err)
	}
	return os.ReadFile(path)
}
