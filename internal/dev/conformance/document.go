package conformance

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A section maps names to JSON that is left unparsed.
type section = map[string]json.RawMessage

// A document is as much of the shape of an OpenAPI document as pruning needs.
type document struct {
	OpenAPI    string             `json:"openapi"`
	Info       json.RawMessage    `json:"info"`
	Paths      map[string]section `json:"paths"`
	Components map[string]section `json:"components"`
}

var reference = regexp.MustCompile(`"\$ref":\s*"#/components/([^/"]+)/([^"]+)"`)

// pruned returns the part of GitHub's 13 MB document that describes the given
// operations and schemas. It is kept inside node_modules, so that a fresh
// install clears it.
func pruned(modules string, operations, schemas []string) ([]byte, error) {
	source := filepath.Join(modules, "@octokit", "openapi", "generated", "api.github.com.json")
	info, err := os.Stat(source)
	if err != nil {
		return nil, err
	}
	key := sha256.Sum256(fmt.Append(nil, info.Size(), info.ModTime().UnixNano(), operations, schemas))
	cache := filepath.Join(modules, fmt.Sprintf(".pruned-%x.json", key[:8]))
	if text, err := os.ReadFile(cache); err == nil {
		return text, nil
	}
	text, err := os.ReadFile(source)
	if err != nil {
		return nil, err
	}
	if text, err = prune(text, operations, schemas); err != nil {
		return nil, fmt.Errorf("%s: %w", source, err)
	}
	// Test binaries run side by side, so the cache must appear whole. Without it
	// they are only slower.
	if temp := fmt.Sprint(cache, os.Getpid()); errors.Join(os.WriteFile(temp, text, 0o644), os.Rename(temp, cache)) != nil {
		_ = os.Remove(temp)
	}
	return text, nil
}

func prune(text []byte, operations, schemas []string) ([]byte, error) {
	var all document
	if err := json.Unmarshal(text, &all); err != nil {
		return nil, err
	}
	kept := document{all.OpenAPI, all.Info, map[string]section{}, map[string]section{}}
	for path, methods := range all.Paths {
		for method, operation := range methods {
			var head struct {
				ID string `json:"operationId"`
			}
			if json.Unmarshal(operation, &head) == nil && slices.Contains(operations, head.ID) {
				put(kept.Paths, path, method, operation)
				kept.follow(&all, operation)
			}
		}
	}
	for _, name := range schemas {
		kept.keep(&all, "schemas", name)
	}
	return json.Marshal(kept)
}

// follow keeps every component that the text refers to.
func (d *document) follow(all *document, text []byte) {
	for _, match := range reference.FindAllSubmatch(text, -1) {
		d.keep(all, string(match[1]), string(match[2]))
	}
}

func (d *document) keep(all *document, kind, name string) {
	if d.Components[kind][name] != nil {
		return
	}
	component := all.Components[kind][name]
	put(d.Components, kind, name, component)
	d.follow(all, component)
}

func put(into map[string]section, outer, inner string, value json.RawMessage) {
	if into[outer] == nil {
		into[outer] = section{}
	}
	into[outer][inner] = value
}

// schemaName returns the name of an event's schema. pull_request_target carries
// the payload of pull_request.
func schemaName(event, action string) string {
	name := strings.TrimSuffix("webhook-"+strings.TrimSuffix(event, "_target")+"-"+action, "-")
	return strings.ReplaceAll(name, "_", "-")
}
