import { expect, test } from "vitest";
import { shippedFile } from "../../primitives/shipped.ts";
import { ariel } from "../support/cli.ts";

test("the calculator reads any line ending, any space, and signed fractions", () => {
  const input = "\ufeff1\t2\u00a0+\r\n-1.5 .5 -\r3 4 *\n1 . -";
  expect(ariel([shippedFile("examples/calculator.m")], { input })).toEqual({
    stdout: "> 3 \n> -2.0 \n> 12 \n> what is .?\n> \n",
    stderr: "",
    status: 0,
  });
});
