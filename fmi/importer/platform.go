package importer

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"runtime"
	"slices"
	"strings"
)

// fmi2Folders are the names that FMI 2.0 has for platforms.
var fmi2Folders = map[string]string{
	"x86_64-linux": "linux64", "x86_64-windows": "win64", "x86_64-darwin": "darwin64",
	"x86-linux": "linux32", "x86-windows": "win32", "x86-darwin": "darwin32",
}

// Platform names this machine as FMI 3.0 does, such as "x86_64-linux".
func Platform() string {
	names := map[string]string{"amd64": "x86_64", "386": "x86", "arm64": "aarch64", "arm": "aarch32"}
	return cmp.Or(names[runtime.GOARCH], runtime.GOARCH) + "-" + runtime.GOOS
}

// Platforms lists those for which the FMU has a binary, under the names of FMI 3.0.
func (f *FMU) Platforms() (platforms []string) {
	folders, _ := fs.ReadDir(f.Files, "binaries")
	for _, folder := range folders {
		platform := folder.Name()
		for name, old := range fmi2Folders {
			if platform == old {
				platform = name
			}
		}
		if binary, _ := f.findBinary(platform); binary != "" {
			platforms = append(platforms, platform)
		}
	}
	slices.Sort(platforms)
	return slices.Compact(platforms)
}

// findBinary returns a path in the archive or "", and a warning if that is not the path that the standard gives.
func (f *FMU) findBinary(platform string) (binary, warning string) {
	_, system, _ := strings.Cut(platform, "-")
	extension := cmp.Or(map[string]string{"windows": ".dll", "darwin": ".dylib"}[system], ".so")
	folders := []string{platform, cmp.Or(fmi2Folders[platform], platform)}
	if f.Description.Version == 2 {
		slices.Reverse(folders)
	}
	wanted := f.Description.Identifier + extension
	for _, folder := range folders {
		entries, _ := fs.ReadDir(f.Files, "binaries/"+folder)
		var names []string
		for _, entry := range entries {
			if !entry.IsDir() && strings.EqualFold(path.Ext(entry.Name()), extension) {
				names = append(names, entry.Name())
			}
		}
		if name := chooseBinary(names, wanted); name != "" {
			binary = "binaries/" + folder + "/" + name
			if standard := "binaries/" + folders[0] + "/" + wanted; binary != standard {
				warning = fmt.Sprintf("there is no %q, so %q is used", standard, binary)
			}
			return binary, warning
		}
	}
	return "", ""
}

func chooseBinary(names []string, wanted string) string {
	if slices.Contains(names, wanted) {
		return wanted
	}
	for _, name := range names {
		if len(names) == 1 || strings.EqualFold(name, wanted) || strings.EqualFold(name, "lib"+wanted) {
			return name
		}
	}
	return ""
}

func (f *FMU) noBinaryError() error {
	has := "it has none at all"
	if platforms := f.Platforms(); platforms != nil {
		has = "it has only " + strings.Join(platforms, ", ")
	} else if _, err := fs.Stat(f.Files, "sources"); err == nil {
		has = "it has only sources, which must be compiled first"
	}
	return fmt.Errorf("the FMU has no binary for this platform, %s; %s", Platform(), has)
}
