// Package monitor has ready-made monitors: a [Trace] writes signals to a VCD or CSV file, a [Threshold] finds crossings,
// and [Always], [Never] and [Within] fail a run that breaks a rule. They name signals by path, in any MoC.
//
// A test gives them to [kernel.New] in its options. A model brings its own, also into an FMU, in a method
//
//	Monitors() []kernel.Monitor
//
// No monitor changes a result, and all follow a rollback.
package monitor
