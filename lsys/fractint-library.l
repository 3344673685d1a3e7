; The Fractint format: a library of entries. `--entry Snowflake` picks one.

Fern { ; @ scales the step, and < moves through the palette
  Angle 36
  Axiom C47+++++++++X
  X=F[++++++@.38<1X][------@.34<1X]-@.86X
}

Snowflake { ; a turn is 360 / 6 degrees
  Angle 6
  Axiom C11F--F--F
  F=F+F--F+F
}

Spiral { ; D draws along a second heading, which \ turns by any number of degrees
  Angle 4
  Axiom C32X
  X=D\91@.985<1D\91@.985D\91@.985<1D\91@.985D\91@.985<1D\91@.985X
}
