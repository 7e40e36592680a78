package ethereum

import (
	"fmt"
	"math/big"
	"regexp"
	"strings"
)

const etherDecimals = 18

var etherText = regexp.MustCompile(`^([0-9]{1,9})(?:\.([0-9]{1,18}))?$`)

// ParseEther reads a decimal amount of ether as wei.
func ParseEther(text string) (*big.Int, error) {
	parts := etherText.FindStringSubmatch(text)
	if parts == nil {
		return nil, fmt.Errorf("%.30q is not an amount of ether, such as 0.01", text)
	}
	wei, _ := new(big.Int).SetString(parts[1]+parts[2]+strings.Repeat("0", etherDecimals-len(parts[2])), 10)
	return wei, nil
}

// FormatEther writes wei as ether, exactly.
func FormatEther(wei *big.Int) string {
	digits := fmt.Sprintf("%0*d", etherDecimals+1, wei)
	point := len(digits) - etherDecimals
	return strings.TrimSuffix(digits[:point]+"."+strings.TrimRight(digits[point:], "0"), ".")
}
