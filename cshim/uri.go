package cshim

import (
	"net/url"
	"os"
	"runtime"
	"strings"
)

// pathOfURI reads the resource location of FMI 2.0. url.Parse would be too strict:
// importers leave spaces, # and % unescaped, and differ in the number of slashes.
func pathOfURI(uri string) string {
	path, isFile := strings.CutPrefix(uri, "file:")
	if !isFile {
		return uri
	}
	if rest, hasHost := strings.CutPrefix(path, "//"); hasHost {
		if rest = strings.TrimPrefix(rest, "localhost/"); runtime.GOOS != "windows" {
			path = "/" + strings.TrimLeft(rest, "/")
		} else if strings.HasPrefix(rest, "/") || strings.Index(rest, ":") == 1 {
			path = rest
		}
	}
	if runtime.GOOS == "windows" && strings.Index(path, ":") == 2 {
		path = path[1:] // as in /C:/models
	}
	unescaped, err := url.PathUnescape(path)
	if err != nil || !exists(unescaped) && exists(path) {
		return path
	}
	return unescaped
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
