// Package replayed holds what an audit makes of a history: its blocks, their
// entries, and findings. It has data and no logic, so that package audit and
// package manual can both speak of them. Everyone else uses the same types by
// their names in package audit.
package replayed
