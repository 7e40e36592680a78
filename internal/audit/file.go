package audit

import (
	"fmt"
	"io"
	"os"

	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
)

// maxFileSize bounds a checkpoint or a saved report. A checkpoint of that size
// holds the balances of some millions of holders.
const maxFileSize = 256 << 20

var errTooLarge = fmt.Errorf("it is larger than %d MiB", maxFileSize>>20)

// readFile reads a checkpoint or a report, or returns errTooLarge.
func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() > maxFileSize {
		return nil, errTooLarge
	}
	// A pipe or a device has no size.
	data, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if len(data) > maxFileSize {
		return nil, errTooLarge
	}
	return data, err
}

// LoadReport reads a report that was saved as JSON.
func LoadReport(path string) (*Report, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	report := new(Report)
	if err := strictjson.Unmarshal(data, report); err != nil {
		return nil, err
	}
	return report, nil
}
