// Package kernel turns a model, a tree of Go structs, into a running simulation.
//
// A module is a struct whose fields include the ports of one model of computation (MoC).
// A composite is a struct of modules with a method Connect(*Wiring); its own ports are [In] and [Out].
// Any of them may have a method Calculate(), which derives fields from parameters.
//
// [New] flattens the model, groups connected modules of one MoC into clusters, arranges the clusters as
// a tree of masters and slaves, and elaborates them from the leaves up. [Sim.AdvanceTo] then runs it.
//
// Model authors need [In], [Out], [Connect], [Tie], [Context], [Random] and [Sim].
// [MoC], [Cluster], [Module], [Pin], [Signal], [Process], [Tap] and [Time] serve authors of MoCs,
// and [Variable], [Watcher] and [Monitor] serve programs that host a model.
package kernel
