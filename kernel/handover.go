//go:build !go1.27 && !purego

package kernel

// handsOver lets a thread pass the turn straight to the next one. It then calls the yield of another goroutine,
// which iter.Pull does not promise to allow. Raise the version in both build tags only after the tests of mocs/de pass with it.
const handsOver = true
