package conformance

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

const (
	errorSchema      = "basic-error"
	validationSchema = "validation-error"
)

// Exchange checks a request and its answer.
//
// A request that was refused is not checked, since tests send wrong ones on
// purpose. A refusal need only have the shape of an error, since the description
// lists few of the refusals that GitHub gives.
func (c *Checker) Exchange(e local.Exchange) error {
	var err error
	switch route := c.routes[e.Operation]; {
	case e.Operation == local.OpGraphQL: // the description covers only the REST API
	case route == nil:
		err = errors.New("GitHub has no such operation")
	case e.Status == http.StatusUnprocessableEntity:
		err = c.checkSchema(validationSchema, e.Body)
	case e.Status >= http.StatusMultipleChoices:
		err = c.checkSchema(errorSchema, e.Body)
	default:
		err = checkSuccess(route, e)
	}
	if err != nil {
		return fmt.Errorf("%s %s (%s, answered %d): %w", e.Request.Method, e.Request.URL.RequestURI(), e.Operation, e.Status, err)
	}
	return nil
}

// Event checks an event's payload.
func (c *Checker) Event(e local.Event) error {
	if e.Name == "schedule" {
		return nil
	}
	if err := c.checkSchema(schemaName(e.Name, e.Action), e.Payload); err != nil {
		return fmt.Errorf("event %s %s: %w", e.Name, e.Action, err)
	}
	return nil
}

func (c *Checker) checkSchema(name string, text []byte) error {
	schema := c.spec.Components.Schemas[name]
	if schema == nil {
		return fmt.Errorf("the schema %s is not loaded", name)
	}
	var value any
	if err := json.Unmarshal(text, &value); err != nil {
		return err
	}
	return schema.Value.VisitJSON(value, openapi3.MultiErrors(), openapi3.DisableSchemaErrorDetails())
}

func checkSuccess(route *routers.Route, e local.Exchange) error {
	ctx := context.Background()
	req := e.Request.Clone(ctx)
	req.Body, req.GetBody = io.NopCloser(bytes.NewReader(e.RequestBody)), nil
	params, ok := matchPath(route.Path, req.URL)
	if !ok || req.Method != route.Method {
		return fmt.Errorf("GitHub has this operation at %s %s", route.Method, route.Path)
	}
	options := &openapi3filter.Options{IncludeResponseStatus: true, SkipSettingDefaults: true, MultiError: true}
	options.SchemaValidationOptions = []openapi3.SchemaValidationOption{openapi3.DisableSchemaErrorDetails()}
	request := &openapi3filter.RequestValidationInput{Request: req, PathParams: params, Route: route, Options: options}
	response := &openapi3filter.ResponseValidationInput{RequestValidationInput: request, Status: e.Status, Header: e.Header, Options: options}
	return errors.Join(
		openapi3filter.ValidateRequest(ctx, request),
		checkNames(route.Operation, req.URL.Query(), e.RequestBody),
		openapi3filter.ValidateResponse(ctx, response.SetBodyBytes(e.Body)),
	)
}

func matchPath(template string, u *url.URL) (map[string]string, bool) {
	want, got := strings.Split(template, "/"), strings.Split(strings.TrimPrefix(u.EscapedPath(), "/api/v3"), "/")
	params := map[string]string{}
	return params, slices.EqualFunc(want, got, func(want, got string) bool {
		value, err := url.PathUnescape(got)
		if name, ok := strings.CutPrefix(want, "{"); ok {
			params[strings.TrimSuffix(name, "}")] = value
			return err == nil
		}
		return want == got
	})
}

// checkNames refuses parameters and fields that the description lacks. The
// schemas allow them, but GitHub would ignore a misspelled one in silence.
func checkNames(op *openapi3.Operation, query url.Values, body []byte) error {
	for name := range query {
		if op.Parameters.GetByInAndName(openapi3.ParameterInQuery, name) == nil {
			return fmt.Errorf("GitHub has no parameter %q here", name)
		}
	}
	if len(body) == 0 {
		return nil
	}
	var value any
	if err := json.Unmarshal(body, &value); err != nil || op.RequestBody == nil {
		return errors.New("GitHub takes no such body here")
	}
	return checkFields(openapi3.SchemaRefs{op.RequestBody.Value.Content.Get("application/json").Schema}, value)
}

// checkFields checks that one of the schemas names each field of value.
func checkFields(schemas openapi3.SchemaRefs, value any) error {
	properties, items := map[string]openapi3.SchemaRefs{}, openapi3.SchemaRefs{}
	for len(schemas) > 0 {
		s := schemas[0].Value
		schemas = slices.Concat(schemas[1:], s.OneOf, s.AnyOf, s.AllOf)
		for name, property := range s.Properties {
			properties[name] = append(properties[name], property)
		}
		if s.Items != nil {
			items = append(items, s.Items)
		}
	}
	var err error
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			err = errors.Join(err, checkFields(items, item))
		}
	case map[string]any:
		for name, field := range value {
			if len(properties) > 0 && properties[name] == nil { // with none named, the object is free-form
				return fmt.Errorf("GitHub has no field %q here", name)
			}
			err = errors.Join(err, checkFields(properties[name], field))
		}
	}
	return err
}
