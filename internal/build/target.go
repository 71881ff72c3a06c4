package build

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
)

// A Target is a platform that an FMU can hold binaries for.
type Target struct {
	name        string // the platform tuple of FMI 3.0
	fmi2        string // its folder in FMI 2.0
	os, arch    string // in Go's terms
	zig         string // zig's name for it; empty if zig cannot link it
	cross       string // the cross compiler
	crossSource string // the Debian package that has it
}

// targets link against glibc 2.17 with zig, so that an FMU also loads on old systems.
var targets = []Target{
	{"x86_64-linux", "linux64", "linux", "amd64", "x86_64-linux-gnu.2.17", "x86_64-linux-gnu-gcc", "gcc-x86-64-linux-gnu"},
	{"x86_64-windows", "win64", "windows", "amd64", "x86_64-windows-gnu", "x86_64-w64-mingw32-gcc", "gcc-mingw-w64-x86-64"},
	{"aarch64-linux", "aarch64-linux", "linux", "arm64", "aarch64-linux-gnu.2.17", "aarch64-linux-gnu-gcc", "gcc-aarch64-linux-gnu"},
	{name: "x86_64-darwin", fmi2: "darwin64", os: "darwin", arch: "amd64"},
	{name: "aarch64-darwin", fmi2: "aarch64-darwin", os: "darwin", arch: "arm64"},
}

func (t Target) isNative() bool { return t.os == runtime.GOOS && t.arch == runtime.GOARCH }

func (t Target) extension() string {
	return map[string]string{"linux": ".so", "windows": ".dll", "darwin": ".dylib"}[t.os]
}

// TargetNames returns the platforms that can be built on this machine, given the compilers.
func TargetNames() (names []string) {
	for _, t := range targets {
		if t.zig != "" || t.isNative() {
			names = append(names, t.name)
		}
	}
	return names
}

// ParseTargets returns the named platforms in a fixed order, or this machine's if there are no names.
func ParseTargets(names []string) ([]Target, error) {
	for _, name := range names {
		if !slices.Contains(TargetNames(), name) {
			return nil, fmt.Errorf("%q is not a target; choose from %s", name, strings.Join(TargetNames(), ", "))
		}
	}
	chosen := slices.DeleteFunc(slices.Clone(targets), func(t Target) bool {
		return !slices.Contains(names, t.name) && (len(names) > 0 || !t.isNative())
	})
	if len(chosen) == 0 {
		return nil, fmt.Errorf("FMUs cannot be built for %s/%s; choose a --target", runtime.GOOS, runtime.GOARCH)
	}
	return chosen, nil
}

// compiler is a C compiler for one target.
type compiler struct {
	Target
	command []string
	isZig   bool
	// licence is the file with the terms of the start-up code that the compiler links into a Windows library.
	licence string
}

// findZig looks on the PATH, and then in the Python package ziglang.
var findZig = sync.OnceValue(func() string {
	if path, err := exec.LookPath("zig"); err == nil {
		return path
	}
	for _, python := range []string{"python3", "python"} {
		// -I keeps a ziglang.py in the current folder from being run.
		script := "import os, site; site.addsitedir(site.getusersitepackages()); import ziglang; print(os.path.dirname(ziglang.__file__))"
		if folder, err := exec.Command(python, "-I", "-c", script).Output(); err == nil {
			path, _ := exec.LookPath(filepath.Join(strings.TrimSpace(string(folder)), "zig"))
			return path
		}
	}
	return ""
})

// findCompiler prefers CC for this machine's own platform, then zig, then gcc.
func findCompiler(t Target) (compiler, error) {
	if cc := strings.Fields(os.Getenv("CC")); t.isNative() && len(cc) > 0 {
		if _, err := exec.LookPath(cc[0]); err != nil {
			return compiler{}, fmt.Errorf("the C compiler %q, which the variable CC names, was not found; install it, or unset CC", cc[0])
		}
		return compiler{Target: t, command: cc, isZig: strings.Contains(filepath.Base(cc[0]), "zig")}, nil
	}
	if t.zig != "" && findZig() != "" {
		zig, _ := filepath.EvalSymlinks(findZig())
		return compiler{t, []string{zig, "cc", "-target", t.zig}, true, filepath.Join(filepath.Dir(zig), "lib", "libc", "mingw", "COPYING")}, nil
	}
	candidates, install := []string{t.cross}, "apt-get install "+t.crossSource
	if t.isNative() {
		candidates, install = []string{"gcc", "clang", "cc"}, "apt-get install gcc"
	}
	for _, name := range candidates {
		if _, err := exec.LookPath(name); err == nil {
			return compiler{t, []string{name}, false, "/usr/share/doc/mingw-w64-common/copyright"}, nil
		}
	}
	if t.os == "darwin" {
		return compiler{}, fmt.Errorf("no C compiler was found for %s; install one with \"xcode-select --install\"", t.name)
	}
	return compiler{}, fmt.Errorf("no C compiler was found for %s; install zig with \"pip install ziglang\", or %s with %q on Debian",
		t.name, candidates[0], install)
}
