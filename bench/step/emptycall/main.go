// Command emptycall is a C library whose one function does nothing: the least that a call into Go can cost.
package main

import "C"

//export empty
func empty() {}

func main() {}
