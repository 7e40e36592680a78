// Package payments holds the seeded simulations of payments by id, bounties and returns.
// It has only tests. `make simulate` runs a thousand schedules.
package payments
