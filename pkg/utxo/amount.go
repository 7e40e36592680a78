package utxo

import (
	"fmt"
	"strconv"
)

// An Amount is a number of GTC.
type Amount int64

// MaxAmount bounds every amount and every sum. It is the largest integer that
// JavaScript reads exactly, so a browser shows what the ledger holds.
const MaxAmount Amount = 1<<53 - 1

// ParseAmount reads an amount written in plain digits. A sign, a separator or
// a leading zero is refused: amounts are hashed as text.
func ParseAmount(s string) (Amount, error) {
	n, err := strconv.ParseInt(s, 10, 64)
	if err != nil || Amount(n).String() != s {
		return 0, fmt.Errorf("%.30q is not a whole number from 1 to %d in plain digits", s, MaxAmount)
	}
	if err := Amount(n).Check(); err != nil {
		return 0, err
	}
	return Amount(n), nil
}

// Check reports an error unless a coin can hold the amount.
func (a Amount) Check() error {
	if a < 1 || a > MaxAmount {
		return fmt.Errorf("the amount %d is not from 1 to %d", a, MaxAmount)
	}
	return nil
}

// Add returns a+b, or an error if a term is negative or the sum passes [MaxAmount].
func (a Amount) Add(b Amount) (Amount, error) {
	if a < 0 || b < 0 || a > MaxAmount-b {
		return 0, fmt.Errorf("%d and %d do not add up to an amount of at most %d", a, b, MaxAmount)
	}
	return a + b, nil
}

func (a Amount) String() string { return strconv.FormatInt(int64(a), 10) }
