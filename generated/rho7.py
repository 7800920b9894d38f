# Built from a formulas file and heisenrho's templates.
# Change a formula and run `heisenrho generate`; edits here are lost.
"""The reduced density matrix of 7 neighbouring sites of the Heisenberg chain.

ρ = Σ_k components[k] · B_k, where B_k is the SU(2)-invariant operator of the coupling path BASIS[k].
The components come from a recursion that adds one pair of sites (i, j) at a time: an auxiliary spin
of dimension x = λ_i − λ_j is threaded through the other sites and closed on a singlet, and
R-matrices move the two sites to their places. Four sites or fewer are written out, as sums of
Q/D · ∏ω with dij = λ_i − λ_j. Functions whose names differ in the last letter do the same thing,
and skip different zeros. `wiring` says which components each step connects.

Kernels use only + − * / and integers, so they run compiled on SIMD lanes, and as they stand on
rationals and balls. With s = −1 the differences stand for i times themselves, and a component with
m factors σ is i^m times the number computed; with s = 1 nothing is implied.
"""

import numpy as np
from numpy.typing import ArrayLike

from heisenrho.runtime import v2
from heisenrho.runtime.v2 import Chain, accumulate, apply, exchange, kernel, one_of, scale, square

FORMAT = 3
SITES = 7
FORMULAS_DIGEST = 'ccd344cb0221439230fb'
VERIFIED = True  # whether the formulas passed the certificate

TABLES = v2.load_tables(__file__, "rho7.json", digest="269d5e1dd087b58ec4c3")
BASIS = TABLES.basis


# The kernels begin. Modules whose kernels are the same share their compiled code.


# The steps of the recursion, each with the number of its table in `chain.wiring`.
#
#   PAIR_1_3              adds the pair (p1, p3) in front. It has a table for each of its gates, from this number on.
#   ..._MOVE_3_PAST_2     exchanges p3 with its right neighbour p2, by an R-matrix.
#   ADD_...               adds a finished term to its sum. PAIRS_TO_3 is the sum over the pairs (p1, p3) and (p2, p3).
DENSITY_5_1_PAIR_1_5 = 0
DENSITY_5_1_PAIR_2_5 = 4
DENSITY_5_1_PAIR_2_5_MOVE_2_PAST_1 = 8
DENSITY_5_1_ADD_PAIR_2_5 = 9
DENSITY_5_1_PAIR_3_5 = 10
DENSITY_5_1_PAIR_3_5_MOVE_3_PAST_1 = 14
DENSITY_5_1_PAIR_3_5_MOVE_3_PAST_2 = 15
DENSITY_5_1_ADD_PAIR_3_5 = 16
DENSITY_5_1_PAIR_4_5 = 17
DENSITY_5_1_PAIR_4_5_MOVE_4_PAST_1 = 21
DENSITY_5_1_PAIR_4_5_MOVE_4_PAST_2 = 22
DENSITY_5_1_PAIR_4_5_MOVE_4_PAST_3 = 23
DENSITY_5_1_ADD_PAIR_4_5 = 24
DENSITY_5_1_PAIRS_TO_5_MOVE_5_PAST_1 = 25
DENSITY_5_1_PAIRS_TO_5_MOVE_5_PAST_2 = 26
DENSITY_5_1_PAIRS_TO_5_MOVE_5_PAST_3 = 27
DENSITY_5_1_PAIRS_TO_5_MOVE_5_PAST_4 = 28
DENSITY_5_1_ADD_IDENTITY = 29
PAIR_1_2 = 30
PAIR_1_2_MOVE_2_PAST_1 = 36
PAIR_1_3 = 37
PAIR_2_3 = 43
PAIR_2_3_MOVE_2_PAST_1 = 49
ADD_PAIR_2_3 = 50
PAIRS_TO_3_MOVE_3_PAST_1 = 51
PAIRS_TO_3_MOVE_3_PAST_2 = 52
ADD_PAIRS_TO_3 = 53
DENSITY_5_2_PAIR_1_2 = 54
DENSITY_5_2_PAIR_1_2_MOVE_2_PAST_1 = 58
DENSITY_5_2_PAIR_1_5 = 59
DENSITY_5_2_PAIR_2_5 = 63
DENSITY_5_2_PAIR_2_5_MOVE_2_PAST_1 = 67
DENSITY_5_2_ADD_PAIR_2_5 = 68
DENSITY_5_2_PAIR_3_5 = 69
DENSITY_5_2_PAIR_3_5_MOVE_3_PAST_1 = 73
DENSITY_5_2_PAIR_3_5_MOVE_3_PAST_2 = 74
DENSITY_5_2_ADD_PAIR_3_5 = 75
DENSITY_5_2_PAIR_4_5 = 76
DENSITY_5_2_PAIR_4_5_MOVE_4_PAST_1 = 80
DENSITY_5_2_PAIR_4_5_MOVE_4_PAST_2 = 81
DENSITY_5_2_PAIR_4_5_MOVE_4_PAST_3 = 82
DENSITY_5_2_ADD_PAIR_4_5 = 83
DENSITY_5_2_PAIRS_TO_5_MOVE_5_PAST_1 = 84
DENSITY_5_2_PAIRS_TO_5_MOVE_5_PAST_2 = 85
DENSITY_5_2_PAIRS_TO_5_MOVE_5_PAST_3 = 86
DENSITY_5_2_PAIRS_TO_5_MOVE_5_PAST_4 = 87
DENSITY_5_2_ADD_PAIRS_TO_5 = 88
DENSITY_5_2_ADD_IDENTITY = 89
PAIR_1_4 = 90
PAIR_2_4 = 96
PAIR_2_4_MOVE_2_PAST_1 = 102
ADD_PAIR_2_4 = 103
PAIR_3_4 = 104
PAIR_3_4_MOVE_3_PAST_1 = 110
PAIR_3_4_MOVE_3_PAST_2 = 111
ADD_PAIR_3_4 = 112
PAIRS_TO_4_MOVE_4_PAST_1 = 113
PAIRS_TO_4_MOVE_4_PAST_2 = 114
PAIRS_TO_4_MOVE_4_PAST_3 = 115
ADD_PAIRS_TO_4 = 116
DENSITY_5_3_PAIR_1_2 = 117
DENSITY_5_3_PAIR_1_2_MOVE_2_PAST_1 = 121
DENSITY_5_3_PAIR_1_3 = 122
DENSITY_5_3_PAIR_2_3 = 126
DENSITY_5_3_PAIR_2_3_MOVE_2_PAST_1 = 130
DENSITY_5_3_ADD_PAIR_2_3 = 131
DENSITY_5_3_PAIRS_TO_3_MOVE_3_PAST_1 = 132
DENSITY_5_3_PAIRS_TO_3_MOVE_3_PAST_2 = 133
DENSITY_5_3_ADD_PAIRS_TO_3 = 134
DENSITY_5_3_PAIR_1_5 = 135
DENSITY_5_3_PAIR_2_5 = 139
DENSITY_5_3_PAIR_2_5_MOVE_2_PAST_1 = 143
DENSITY_5_3_ADD_PAIR_2_5 = 144
DENSITY_5_3_PAIR_3_5 = 145
DENSITY_5_3_PAIR_3_5_MOVE_3_PAST_1 = 149
DENSITY_5_3_PAIR_3_5_MOVE_3_PAST_2 = 150
DENSITY_5_3_ADD_PAIR_3_5 = 151
DENSITY_5_3_PAIR_4_5 = 152
DENSITY_5_3_PAIR_4_5_MOVE_4_PAST_1 = 156
DENSITY_5_3_PAIR_4_5_MOVE_4_PAST_2 = 157
DENSITY_5_3_PAIR_4_5_MOVE_4_PAST_3 = 158
DENSITY_5_3_ADD_PAIR_4_5 = 159
DENSITY_5_3_PAIRS_TO_5_MOVE_5_PAST_1 = 160
DENSITY_5_3_PAIRS_TO_5_MOVE_5_PAST_2 = 161
DENSITY_5_3_PAIRS_TO_5_MOVE_5_PAST_3 = 162
DENSITY_5_3_PAIRS_TO_5_MOVE_5_PAST_4 = 163
DENSITY_5_3_ADD_PAIRS_TO_5 = 164
DENSITY_5_3_ADD_IDENTITY = 165
PAIR_1_5 = 166
PAIR_2_5 = 172
PAIR_2_5_MOVE_2_PAST_1 = 178
ADD_PAIR_2_5 = 179
PAIR_3_5 = 180
PAIR_3_5_MOVE_3_PAST_1 = 186
PAIR_3_5_MOVE_3_PAST_2 = 187
ADD_PAIR_3_5 = 188
PAIR_4_5 = 189
PAIR_4_5_MOVE_4_PAST_1 = 195
PAIR_4_5_MOVE_4_PAST_2 = 196
PAIR_4_5_MOVE_4_PAST_3 = 197
ADD_PAIR_4_5 = 198
PAIRS_TO_5_MOVE_5_PAST_1 = 199
PAIRS_TO_5_MOVE_5_PAST_2 = 200
PAIRS_TO_5_MOVE_5_PAST_3 = 201
PAIRS_TO_5_MOVE_5_PAST_4 = 202
ADD_PAIRS_TO_5 = 203
DENSITY_5_4_PAIR_1_2 = 204
DENSITY_5_4_PAIR_1_2_MOVE_2_PAST_1 = 208
DENSITY_5_4_PAIR_1_3 = 209
DENSITY_5_4_PAIR_2_3 = 213
DENSITY_5_4_PAIR_2_3_MOVE_2_PAST_1 = 217
DENSITY_5_4_ADD_PAIR_2_3 = 218
DENSITY_5_4_PAIRS_TO_3_MOVE_3_PAST_1 = 219
DENSITY_5_4_PAIRS_TO_3_MOVE_3_PAST_2 = 220
DENSITY_5_4_ADD_PAIRS_TO_3 = 221
DENSITY_5_4_PAIR_1_4 = 222
DENSITY_5_4_PAIR_2_4 = 226
DENSITY_5_4_PAIR_2_4_MOVE_2_PAST_1 = 230
DENSITY_5_4_ADD_PAIR_2_4 = 231
DENSITY_5_4_PAIR_3_4 = 232
DENSITY_5_4_PAIR_3_4_MOVE_3_PAST_1 = 236
DENSITY_5_4_PAIR_3_4_MOVE_3_PAST_2 = 237
DENSITY_5_4_ADD_PAIR_3_4 = 238
DENSITY_5_4_PAIRS_TO_4_MOVE_4_PAST_1 = 239
DENSITY_5_4_PAIRS_TO_4_MOVE_4_PAST_2 = 240
DENSITY_5_4_PAIRS_TO_4_MOVE_4_PAST_3 = 241
DENSITY_5_4_ADD_PAIRS_TO_4 = 242
DENSITY_5_4_PAIR_1_5 = 243
DENSITY_5_4_PAIR_2_5 = 247
DENSITY_5_4_PAIR_2_5_MOVE_2_PAST_1 = 251
DENSITY_5_4_ADD_PAIR_2_5 = 252
DENSITY_5_4_PAIR_3_5 = 253
DENSITY_5_4_PAIR_3_5_MOVE_3_PAST_1 = 257
DENSITY_5_4_PAIR_3_5_MOVE_3_PAST_2 = 258
DENSITY_5_4_ADD_PAIR_3_5 = 259
DENSITY_5_4_PAIR_4_5 = 260
DENSITY_5_4_PAIR_4_5_MOVE_4_PAST_1 = 264
DENSITY_5_4_PAIR_4_5_MOVE_4_PAST_2 = 265
DENSITY_5_4_PAIR_4_5_MOVE_4_PAST_3 = 266
DENSITY_5_4_ADD_PAIR_4_5 = 267
DENSITY_5_4_PAIRS_TO_5_MOVE_5_PAST_1 = 268
DENSITY_5_4_PAIRS_TO_5_MOVE_5_PAST_2 = 269
DENSITY_5_4_PAIRS_TO_5_MOVE_5_PAST_3 = 270
DENSITY_5_4_PAIRS_TO_5_MOVE_5_PAST_4 = 271
DENSITY_5_4_ADD_PAIRS_TO_5 = 272
DENSITY_5_4_ADD_IDENTITY = 273
PAIR_1_6 = 274
PAIR_2_6 = 280
PAIR_2_6_MOVE_2_PAST_1 = 286
ADD_PAIR_2_6 = 287
PAIR_3_6 = 288
PAIR_3_6_MOVE_3_PAST_1 = 294
PAIR_3_6_MOVE_3_PAST_2 = 295
ADD_PAIR_3_6 = 296
PAIR_4_6 = 297
PAIR_4_6_MOVE_4_PAST_1 = 303
PAIR_4_6_MOVE_4_PAST_2 = 304
PAIR_4_6_MOVE_4_PAST_3 = 305
ADD_PAIR_4_6 = 306
PAIR_5_6 = 307
PAIR_5_6_MOVE_5_PAST_1 = 313
PAIR_5_6_MOVE_5_PAST_2 = 314
PAIR_5_6_MOVE_5_PAST_3 = 315
PAIR_5_6_MOVE_5_PAST_4 = 316
ADD_PAIR_5_6 = 317
PAIRS_TO_6_MOVE_6_PAST_1 = 318
PAIRS_TO_6_MOVE_6_PAST_2 = 319
PAIRS_TO_6_MOVE_6_PAST_3 = 320
PAIRS_TO_6_MOVE_6_PAST_4 = 321
PAIRS_TO_6_MOVE_6_PAST_5 = 322
ADD_PAIRS_TO_6 = 323
PAIR_1_7 = 324
PAIR_2_7 = 330
PAIR_2_7_MOVE_2_PAST_1 = 336
ADD_PAIR_2_7 = 337
PAIR_3_7 = 338
PAIR_3_7_MOVE_3_PAST_1 = 344
PAIR_3_7_MOVE_3_PAST_2 = 345
ADD_PAIR_3_7 = 346
PAIR_4_7 = 347
PAIR_4_7_MOVE_4_PAST_1 = 353
PAIR_4_7_MOVE_4_PAST_2 = 354
PAIR_4_7_MOVE_4_PAST_3 = 355
ADD_PAIR_4_7 = 356
PAIR_5_7 = 357
PAIR_5_7_MOVE_5_PAST_1 = 363
PAIR_5_7_MOVE_5_PAST_2 = 364
PAIR_5_7_MOVE_5_PAST_3 = 365
PAIR_5_7_MOVE_5_PAST_4 = 366
ADD_PAIR_5_7 = 367
PAIR_6_7 = 368
PAIR_6_7_MOVE_6_PAST_1 = 374
PAIR_6_7_MOVE_6_PAST_2 = 375
PAIR_6_7_MOVE_6_PAST_3 = 376
PAIR_6_7_MOVE_6_PAST_4 = 377
PAIR_6_7_MOVE_6_PAST_5 = 378
ADD_PAIR_6_7 = 379
PAIRS_TO_7_MOVE_7_PAST_1 = 380
PAIRS_TO_7_MOVE_7_PAST_2 = 381
PAIRS_TO_7_MOVE_7_PAST_3 = 382
PAIRS_TO_7_MOVE_7_PAST_4 = 383
PAIRS_TO_7_MOVE_7_PAST_5 = 384
PAIRS_TO_7_MOVE_7_PAST_6 = 385
ADD_PAIRS_TO_7 = 386
ADD_IDENTITY = 387


@kernel
def circuit(s, difference, omega, wiring, components, work):
    """components = ρ on the sites p1 to p7, a pair at a time.

    The pairs with the same second site are summed in `group`, each by way of `term`. The groups are summed in `total`.
    """
    inverse, even, odd = square(work, SITES), square(work[49:], SITES), square(work[98:], SITES)
    chain, work = Chain(wiring, s, difference, omega, inverse, even, odd), work[147:]
    p1, p2, p3, p4, p5, p6, p7, total = 1, 2, 3, 4, 5, 6, 7, components
    tabulate(chain)
    rest, group, term, work = work, work[42:], work[471:], work[900:]

    # The pair (p1, p2), added to the terms of ρ(p3, p4, p5, p6, p7) whose pairs hold p7.
    density_5_1(chain, p3, p4, p5, p6, p7, rest, work)
    add_pair_7_a(chain, PAIR_1_2, p2, p1, p3, p4, p5, p6, p7, rest, total, work)
    exchange(chain.wiring[PAIR_1_2_MOVE_2_PAST_1], chain, p1, p2, total)

    # The pair (p1, p3), added to the terms of ρ(p2, p4, p5, p6, p7) whose pairs hold p7.
    density_5_1(chain, p2, p4, p5, p6, p7, rest, work)
    add_pair_7_a(chain, PAIR_1_3, p3, p1, p2, p4, p5, p6, p7, rest, group, work)

    # The pair (p2, p3), added to the terms of ρ(p1, p4, p5, p6, p7) whose pairs hold p7.
    density_5_1(chain, p1, p4, p5, p6, p7, rest, work)
    add_pair_7_a(chain, PAIR_2_3, p3, p2, p1, p4, p5, p6, p7, rest, term, work)
    exchange(chain.wiring[PAIR_2_3_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[ADD_PAIR_2_3], group, term)

    # The terms in `group` all have p3 in one place, so it moves once for all of them.
    exchange(chain.wiring[PAIRS_TO_3_MOVE_3_PAST_1], chain, p1, p3, group)
    exchange(chain.wiring[PAIRS_TO_3_MOVE_3_PAST_2], chain, p2, p3, group)
    accumulate(chain.wiring[ADD_PAIRS_TO_3], total, group)

    # The pair (p1, p4), added to the terms of ρ(p2, p3, p5, p6, p7) whose pairs hold p7 or lie among p2, p3.
    density_5_2(chain, p2, p3, p5, p6, p7, rest, work)
    add_pair_7_a(chain, PAIR_1_4, p4, p1, p2, p3, p5, p6, p7, rest, group, work)

    # The pair (p2, p4), added to the terms of ρ(p1, p3, p5, p6, p7) whose pairs hold p7 or lie among p1, p3.
    density_5_2(chain, p1, p3, p5, p6, p7, rest, work)
    add_pair_7_a(chain, PAIR_2_4, p4, p2, p1, p3, p5, p6, p7, rest, term, work)
    exchange(chain.wiring[PAIR_2_4_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[ADD_PAIR_2_4], group, term)

    # The pair (p3, p4), added to the terms of ρ(p1, p2, p5, p6, p7) whose pairs hold p7 or lie among p1, p2.
    density_5_2(chain, p1, p2, p5, p6, p7, rest, work)
    add_pair_7_a(chain, PAIR_3_4, p4, p3, p1, p2, p5, p6, p7, rest, term, work)
    exchange(chain.wiring[PAIR_3_4_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[PAIR_3_4_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[ADD_PAIR_3_4], group, term)

    # The terms in `group` all have p4 in one place, so it moves once for all of them.
    exchange(chain.wiring[PAIRS_TO_4_MOVE_4_PAST_1], chain, p1, p4, group)
    exchange(chain.wiring[PAIRS_TO_4_MOVE_4_PAST_2], chain, p2, p4, group)
    exchange(chain.wiring[PAIRS_TO_4_MOVE_4_PAST_3], chain, p3, p4, group)
    accumulate(chain.wiring[ADD_PAIRS_TO_4], total, group)

    # The pair (p1, p5), added to the terms of ρ(p2, p3, p4, p6, p7) whose pairs hold p7 or lie among p2, p3, p4.
    density_5_3(chain, p2, p3, p4, p6, p7, rest, work)
    add_pair_7_a(chain, PAIR_1_5, p5, p1, p2, p3, p4, p6, p7, rest, group, work)

    # The pair (p2, p5), added to the terms of ρ(p1, p3, p4, p6, p7) whose pairs hold p7 or lie among p1, p3, p4.
    density_5_3(chain, p1, p3, p4, p6, p7, rest, work)
    add_pair_7_a(chain, PAIR_2_5, p5, p2, p1, p3, p4, p6, p7, rest, term, work)
    exchange(chain.wiring[PAIR_2_5_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[ADD_PAIR_2_5], group, term)

    # The pair (p3, p5), added to the terms of ρ(p1, p2, p4, p6, p7) whose pairs hold p7 or lie among p1, p2, p4.
    density_5_3(chain, p1, p2, p4, p6, p7, rest, work)
    add_pair_7_a(chain, PAIR_3_5, p5, p3, p1, p2, p4, p6, p7, rest, term, work)
    exchange(chain.wiring[PAIR_3_5_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[PAIR_3_5_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[ADD_PAIR_3_5], group, term)

    # The pair (p4, p5), added to the terms of ρ(p1, p2, p3, p6, p7) whose pairs hold p7 or lie among p1, p2, p3.
    density_5_3(chain, p1, p2, p3, p6, p7, rest, work)
    add_pair_7_a(chain, PAIR_4_5, p5, p4, p1, p2, p3, p6, p7, rest, term, work)
    exchange(chain.wiring[PAIR_4_5_MOVE_4_PAST_1], chain, p1, p4, term)
    exchange(chain.wiring[PAIR_4_5_MOVE_4_PAST_2], chain, p2, p4, term)
    exchange(chain.wiring[PAIR_4_5_MOVE_4_PAST_3], chain, p3, p4, term)
    accumulate(chain.wiring[ADD_PAIR_4_5], group, term)

    # The terms in `group` all have p5 in one place, so it moves once for all of them.
    exchange(chain.wiring[PAIRS_TO_5_MOVE_5_PAST_1], chain, p1, p5, group)
    exchange(chain.wiring[PAIRS_TO_5_MOVE_5_PAST_2], chain, p2, p5, group)
    exchange(chain.wiring[PAIRS_TO_5_MOVE_5_PAST_3], chain, p3, p5, group)
    exchange(chain.wiring[PAIRS_TO_5_MOVE_5_PAST_4], chain, p4, p5, group)
    accumulate(chain.wiring[ADD_PAIRS_TO_5], total, group)

    # The pair (p1, p6), added to ρ(p2, p3, p4, p5, p7).
    density_5_4(chain, p2, p3, p4, p5, p7, rest, work)
    add_pair_7_a(chain, PAIR_1_6, p6, p1, p2, p3, p4, p5, p7, rest, group, work)

    # The pair (p2, p6), added to ρ(p1, p3, p4, p5, p7).
    density_5_4(chain, p1, p3, p4, p5, p7, rest, work)
    add_pair_7_a(chain, PAIR_2_6, p6, p2, p1, p3, p4, p5, p7, rest, term, work)
    exchange(chain.wiring[PAIR_2_6_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[ADD_PAIR_2_6], group, term)

    # The pair (p3, p6), added to ρ(p1, p2, p4, p5, p7).
    density_5_4(chain, p1, p2, p4, p5, p7, rest, work)
    add_pair_7_a(chain, PAIR_3_6, p6, p3, p1, p2, p4, p5, p7, rest, term, work)
    exchange(chain.wiring[PAIR_3_6_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[PAIR_3_6_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[ADD_PAIR_3_6], group, term)

    # The pair (p4, p6), added to ρ(p1, p2, p3, p5, p7).
    density_5_4(chain, p1, p2, p3, p5, p7, rest, work)
    add_pair_7_a(chain, PAIR_4_6, p6, p4, p1, p2, p3, p5, p7, rest, term, work)
    exchange(chain.wiring[PAIR_4_6_MOVE_4_PAST_1], chain, p1, p4, term)
    exchange(chain.wiring[PAIR_4_6_MOVE_4_PAST_2], chain, p2, p4, term)
    exchange(chain.wiring[PAIR_4_6_MOVE_4_PAST_3], chain, p3, p4, term)
    accumulate(chain.wiring[ADD_PAIR_4_6], group, term)

    # The pair (p5, p6), added to ρ(p1, p2, p3, p4, p7).
    density_5_4(chain, p1, p2, p3, p4, p7, rest, work)
    add_pair_7_a(chain, PAIR_5_6, p6, p5, p1, p2, p3, p4, p7, rest, term, work)
    exchange(chain.wiring[PAIR_5_6_MOVE_5_PAST_1], chain, p1, p5, term)
    exchange(chain.wiring[PAIR_5_6_MOVE_5_PAST_2], chain, p2, p5, term)
    exchange(chain.wiring[PAIR_5_6_MOVE_5_PAST_3], chain, p3, p5, term)
    exchange(chain.wiring[PAIR_5_6_MOVE_5_PAST_4], chain, p4, p5, term)
    accumulate(chain.wiring[ADD_PAIR_5_6], group, term)

    # The terms in `group` all have p6 in one place, so it moves once for all of them.
    exchange(chain.wiring[PAIRS_TO_6_MOVE_6_PAST_1], chain, p1, p6, group)
    exchange(chain.wiring[PAIRS_TO_6_MOVE_6_PAST_2], chain, p2, p6, group)
    exchange(chain.wiring[PAIRS_TO_6_MOVE_6_PAST_3], chain, p3, p6, group)
    exchange(chain.wiring[PAIRS_TO_6_MOVE_6_PAST_4], chain, p4, p6, group)
    exchange(chain.wiring[PAIRS_TO_6_MOVE_6_PAST_5], chain, p5, p6, group)
    accumulate(chain.wiring[ADD_PAIRS_TO_6], total, group)

    # The pair (p1, p7), added to the identity on p2, p3, p4, p5, p6.
    rest[0] = one_of(rest) / 32
    add_pair_7_b(chain, PAIR_1_7, p7, p1, p2, p3, p4, p5, p6, rest, group, work)

    # The pair (p2, p7), added to the identity on p1, p3, p4, p5, p6.
    rest[0] = one_of(rest) / 32
    add_pair_7_b(chain, PAIR_2_7, p7, p2, p1, p3, p4, p5, p6, rest, term, work)
    exchange(chain.wiring[PAIR_2_7_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[ADD_PAIR_2_7], group, term)

    # The pair (p3, p7), added to the identity on p1, p2, p4, p5, p6.
    rest[0] = one_of(rest) / 32
    add_pair_7_b(chain, PAIR_3_7, p7, p3, p1, p2, p4, p5, p6, rest, term, work)
    exchange(chain.wiring[PAIR_3_7_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[PAIR_3_7_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[ADD_PAIR_3_7], group, term)

    # The pair (p4, p7), added to the identity on p1, p2, p3, p5, p6.
    rest[0] = one_of(rest) / 32
    add_pair_7_b(chain, PAIR_4_7, p7, p4, p1, p2, p3, p5, p6, rest, term, work)
    exchange(chain.wiring[PAIR_4_7_MOVE_4_PAST_1], chain, p1, p4, term)
    exchange(chain.wiring[PAIR_4_7_MOVE_4_PAST_2], chain, p2, p4, term)
    exchange(chain.wiring[PAIR_4_7_MOVE_4_PAST_3], chain, p3, p4, term)
    accumulate(chain.wiring[ADD_PAIR_4_7], group, term)

    # The pair (p5, p7), added to the identity on p1, p2, p3, p4, p6.
    rest[0] = one_of(rest) / 32
    add_pair_7_b(chain, PAIR_5_7, p7, p5, p1, p2, p3, p4, p6, rest, term, work)
    exchange(chain.wiring[PAIR_5_7_MOVE_5_PAST_1], chain, p1, p5, term)
    exchange(chain.wiring[PAIR_5_7_MOVE_5_PAST_2], chain, p2, p5, term)
    exchange(chain.wiring[PAIR_5_7_MOVE_5_PAST_3], chain, p3, p5, term)
    exchange(chain.wiring[PAIR_5_7_MOVE_5_PAST_4], chain, p4, p5, term)
    accumulate(chain.wiring[ADD_PAIR_5_7], group, term)

    # The pair (p6, p7), added to the identity on p1, p2, p3, p4, p5.
    rest[0] = one_of(rest) / 32
    add_pair_7_b(chain, PAIR_6_7, p7, p6, p1, p2, p3, p4, p5, rest, term, work)
    exchange(chain.wiring[PAIR_6_7_MOVE_6_PAST_1], chain, p1, p6, term)
    exchange(chain.wiring[PAIR_6_7_MOVE_6_PAST_2], chain, p2, p6, term)
    exchange(chain.wiring[PAIR_6_7_MOVE_6_PAST_3], chain, p3, p6, term)
    exchange(chain.wiring[PAIR_6_7_MOVE_6_PAST_4], chain, p4, p6, term)
    exchange(chain.wiring[PAIR_6_7_MOVE_6_PAST_5], chain, p5, p6, term)
    accumulate(chain.wiring[ADD_PAIR_6_7], group, term)

    # The terms in `group` all have p7 in one place, so it moves once for all of them.
    exchange(chain.wiring[PAIRS_TO_7_MOVE_7_PAST_1], chain, p1, p7, group)
    exchange(chain.wiring[PAIRS_TO_7_MOVE_7_PAST_2], chain, p2, p7, group)
    exchange(chain.wiring[PAIRS_TO_7_MOVE_7_PAST_3], chain, p3, p7, group)
    exchange(chain.wiring[PAIRS_TO_7_MOVE_7_PAST_4], chain, p4, p7, group)
    exchange(chain.wiring[PAIRS_TO_7_MOVE_7_PAST_5], chain, p5, p7, group)
    exchange(chain.wiring[PAIRS_TO_7_MOVE_7_PAST_6], chain, p6, p7, group)
    accumulate(chain.wiring[ADD_PAIRS_TO_7], total, group)

    # The term without a pair.
    group[0] = one_of(group) / 128
    accumulate(chain.wiring[ADD_IDENTITY], total, group)


@kernel
def tabulate(chain):
    """1/x and the action of R(x), for the difference x of every pair of sites."""
    s = chain.s
    for i in range(1, SITES + 1):
        for j in range(1, SITES + 1):
            if i != j:
                x = chain.difference[i, j]
                chain.inverse[i, j] = 1 / x
                x2 = s * x * x
                chain.even[i, j] = -2 * x2 / (x2 - 1)
                chain.odd[i, j] = 2 * x / (x2 - 1)


@kernel
def density_5_4(chain, p1, p2, p3, p4, p5, total, work):
    """total = ρ(p1, p2, p3, p4, p5)."""
    rest, group, term, work = work, work[5:], work[47:], work[89:]

    # The pair (p1, p2), added to the terms of ρ(p3, p4, p5) whose pairs hold p5.
    density_3_1(chain, p3, p4, p5, rest, work)
    add_pair_5_b(chain, DENSITY_5_4_PAIR_1_2, p2, p1, p3, p4, p5, rest, total, work)
    exchange(chain.wiring[DENSITY_5_4_PAIR_1_2_MOVE_2_PAST_1], chain, p1, p2, total)

    # The pair (p1, p3), added to the terms of ρ(p2, p4, p5) whose pairs hold p5.
    density_3_1(chain, p2, p4, p5, rest, work)
    add_pair_5_b(chain, DENSITY_5_4_PAIR_1_3, p3, p1, p2, p4, p5, rest, group, work)

    # The pair (p2, p3), added to the terms of ρ(p1, p4, p5) whose pairs hold p5.
    density_3_1(chain, p1, p4, p5, rest, work)
    add_pair_5_b(chain, DENSITY_5_4_PAIR_2_3, p3, p2, p1, p4, p5, rest, term, work)
    exchange(chain.wiring[DENSITY_5_4_PAIR_2_3_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[DENSITY_5_4_ADD_PAIR_2_3], group, term)

    # The terms in `group` all have p3 in one place, so it moves once for all of them.
    exchange(chain.wiring[DENSITY_5_4_PAIRS_TO_3_MOVE_3_PAST_1], chain, p1, p3, group)
    exchange(chain.wiring[DENSITY_5_4_PAIRS_TO_3_MOVE_3_PAST_2], chain, p2, p3, group)
    accumulate(chain.wiring[DENSITY_5_4_ADD_PAIRS_TO_3], total, group)

    # The pair (p1, p4), added to ρ(p2, p3, p5).
    density_3_2(chain, p2, p3, p5, rest, work)
    add_pair_5_b(chain, DENSITY_5_4_PAIR_1_4, p4, p1, p2, p3, p5, rest, group, work)

    # The pair (p2, p4), added to ρ(p1, p3, p5).
    density_3_2(chain, p1, p3, p5, rest, work)
    add_pair_5_b(chain, DENSITY_5_4_PAIR_2_4, p4, p2, p1, p3, p5, rest, term, work)
    exchange(chain.wiring[DENSITY_5_4_PAIR_2_4_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[DENSITY_5_4_ADD_PAIR_2_4], group, term)

    # The pair (p3, p4), added to ρ(p1, p2, p5).
    density_3_2(chain, p1, p2, p5, rest, work)
    add_pair_5_b(chain, DENSITY_5_4_PAIR_3_4, p4, p3, p1, p2, p5, rest, term, work)
    exchange(chain.wiring[DENSITY_5_4_PAIR_3_4_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[DENSITY_5_4_PAIR_3_4_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[DENSITY_5_4_ADD_PAIR_3_4], group, term)

    # The terms in `group` all have p4 in one place, so it moves once for all of them.
    exchange(chain.wiring[DENSITY_5_4_PAIRS_TO_4_MOVE_4_PAST_1], chain, p1, p4, group)
    exchange(chain.wiring[DENSITY_5_4_PAIRS_TO_4_MOVE_4_PAST_2], chain, p2, p4, group)
    exchange(chain.wiring[DENSITY_5_4_PAIRS_TO_4_MOVE_4_PAST_3], chain, p3, p4, group)
    accumulate(chain.wiring[DENSITY_5_4_ADD_PAIRS_TO_4], total, group)

    # The pair (p1, p5), added to the identity on p2, p3, p4.
    rest[0] = one_of(rest) / 8
    add_pair_5_a(chain, DENSITY_5_4_PAIR_1_5, p5, p1, p2, p3, p4, rest, group, work)

    # The pair (p2, p5), added to the identity on p1, p3, p4.
    rest[0] = one_of(rest) / 8
    add_pair_5_a(chain, DENSITY_5_4_PAIR_2_5, p5, p2, p1, p3, p4, rest, term, work)
    exchange(chain.wiring[DENSITY_5_4_PAIR_2_5_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[DENSITY_5_4_ADD_PAIR_2_5], group, term)

    # The pair (p3, p5), added to the identity on p1, p2, p4.
    rest[0] = one_of(rest) / 8
    add_pair_5_a(chain, DENSITY_5_4_PAIR_3_5, p5, p3, p1, p2, p4, rest, term, work)
    exchange(chain.wiring[DENSITY_5_4_PAIR_3_5_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[DENSITY_5_4_PAIR_3_5_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[DENSITY_5_4_ADD_PAIR_3_5], group, term)

    # The pair (p4, p5), added to the identity on p1, p2, p3.
    rest[0] = one_of(rest) / 8
    add_pair_5_a(chain, DENSITY_5_4_PAIR_4_5, p5, p4, p1, p2, p3, rest, term, work)
    exchange(chain.wiring[DENSITY_5_4_PAIR_4_5_MOVE_4_PAST_1], chain, p1, p4, term)
    exchange(chain.wiring[DENSITY_5_4_PAIR_4_5_MOVE_4_PAST_2], chain, p2, p4, term)
    exchange(chain.wiring[DENSITY_5_4_PAIR_4_5_MOVE_4_PAST_3], chain, p3, p4, term)
    accumulate(chain.wiring[DENSITY_5_4_ADD_PAIR_4_5], group, term)

    # The terms in `group` all have p5 in one place, so it moves once for all of them.
    exchange(chain.wiring[DENSITY_5_4_PAIRS_TO_5_MOVE_5_PAST_1], chain, p1, p5, group)
    exchange(chain.wiring[DENSITY_5_4_PAIRS_TO_5_MOVE_5_PAST_2], chain, p2, p5, group)
    exchange(chain.wiring[DENSITY_5_4_PAIRS_TO_5_MOVE_5_PAST_3], chain, p3, p5, group)
    exchange(chain.wiring[DENSITY_5_4_PAIRS_TO_5_MOVE_5_PAST_4], chain, p4, p5, group)
    accumulate(chain.wiring[DENSITY_5_4_ADD_PAIRS_TO_5], total, group)

    # The term without a pair.
    group[0] = one_of(group) / 32
    accumulate(chain.wiring[DENSITY_5_4_ADD_IDENTITY], total, group)


@kernel
def density_5_3(chain, p1, p2, p3, p4, p5, total, work):
    """total = the terms of ρ(p1, p2, p3, p4, p5) whose pairs hold p5 or lie among p1, p2, p3."""
    rest, group, term, work = work, work[5:], work[47:], work[89:]

    # The pair (p1, p2), added to the terms of ρ(p3, p4, p5) whose pairs hold p5.
    density_3_1(chain, p3, p4, p5, rest, work)
    add_pair_5_b(chain, DENSITY_5_3_PAIR_1_2, p2, p1, p3, p4, p5, rest, total, work)
    exchange(chain.wiring[DENSITY_5_3_PAIR_1_2_MOVE_2_PAST_1], chain, p1, p2, total)

    # The pair (p1, p3), added to the terms of ρ(p2, p4, p5) whose pairs hold p5.
    density_3_1(chain, p2, p4, p5, rest, work)
    add_pair_5_b(chain, DENSITY_5_3_PAIR_1_3, p3, p1, p2, p4, p5, rest, group, work)

    # The pair (p2, p3), added to the terms of ρ(p1, p4, p5) whose pairs hold p5.
    density_3_1(chain, p1, p4, p5, rest, work)
    add_pair_5_b(chain, DENSITY_5_3_PAIR_2_3, p3, p2, p1, p4, p5, rest, term, work)
    exchange(chain.wiring[DENSITY_5_3_PAIR_2_3_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[DENSITY_5_3_ADD_PAIR_2_3], group, term)

    # The terms in `group` all have p3 in one place, so it moves once for all of them.
    exchange(chain.wiring[DENSITY_5_3_PAIRS_TO_3_MOVE_3_PAST_1], chain, p1, p3, group)
    exchange(chain.wiring[DENSITY_5_3_PAIRS_TO_3_MOVE_3_PAST_2], chain, p2, p3, group)
    accumulate(chain.wiring[DENSITY_5_3_ADD_PAIRS_TO_3], total, group)

    # The pair (p1, p5), added to the identity on p2, p3, p4.
    rest[0] = one_of(rest) / 8
    add_pair_5_a(chain, DENSITY_5_3_PAIR_1_5, p5, p1, p2, p3, p4, rest, group, work)

    # The pair (p2, p5), added to the identity on p1, p3, p4.
    rest[0] = one_of(rest) / 8
    add_pair_5_a(chain, DENSITY_5_3_PAIR_2_5, p5, p2, p1, p3, p4, rest, term, work)
    exchange(chain.wiring[DENSITY_5_3_PAIR_2_5_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[DENSITY_5_3_ADD_PAIR_2_5], group, term)

    # The pair (p3, p5), added to the identity on p1, p2, p4.
    rest[0] = one_of(rest) / 8
    add_pair_5_a(chain, DENSITY_5_3_PAIR_3_5, p5, p3, p1, p2, p4, rest, term, work)
    exchange(chain.wiring[DENSITY_5_3_PAIR_3_5_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[DENSITY_5_3_PAIR_3_5_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[DENSITY_5_3_ADD_PAIR_3_5], group, term)

    # The pair (p4, p5), added to the identity on p1, p2, p3.
    rest[0] = one_of(rest) / 8
    add_pair_5_a(chain, DENSITY_5_3_PAIR_4_5, p5, p4, p1, p2, p3, rest, term, work)
    exchange(chain.wiring[DENSITY_5_3_PAIR_4_5_MOVE_4_PAST_1], chain, p1, p4, term)
    exchange(chain.wiring[DENSITY_5_3_PAIR_4_5_MOVE_4_PAST_2], chain, p2, p4, term)
    exchange(chain.wiring[DENSITY_5_3_PAIR_4_5_MOVE_4_PAST_3], chain, p3, p4, term)
    accumulate(chain.wiring[DENSITY_5_3_ADD_PAIR_4_5], group, term)

    # The terms in `group` all have p5 in one place, so it moves once for all of them.
    exchange(chain.wiring[DENSITY_5_3_PAIRS_TO_5_MOVE_5_PAST_1], chain, p1, p5, group)
    exchange(chain.wiring[DENSITY_5_3_PAIRS_TO_5_MOVE_5_PAST_2], chain, p2, p5, group)
    exchange(chain.wiring[DENSITY_5_3_PAIRS_TO_5_MOVE_5_PAST_3], chain, p3, p5, group)
    exchange(chain.wiring[DENSITY_5_3_PAIRS_TO_5_MOVE_5_PAST_4], chain, p4, p5, group)
    accumulate(chain.wiring[DENSITY_5_3_ADD_PAIRS_TO_5], total, group)

    # The term without a pair.
    group[0] = one_of(group) / 32
    accumulate(chain.wiring[DENSITY_5_3_ADD_IDENTITY], total, group)


@kernel
def density_5_2(chain, p1, p2, p3, p4, p5, total, work):
    """total = the terms of ρ(p1, p2, p3, p4, p5) whose pairs hold p5 or lie among p1, p2."""
    rest, group, term, work = work, work[5:], work[47:], work[89:]

    # The pair (p1, p2), added to the terms of ρ(p3, p4, p5) whose pairs hold p5.
    density_3_1(chain, p3, p4, p5, rest, work)
    add_pair_5_b(chain, DENSITY_5_2_PAIR_1_2, p2, p1, p3, p4, p5, rest, total, work)
    exchange(chain.wiring[DENSITY_5_2_PAIR_1_2_MOVE_2_PAST_1], chain, p1, p2, total)

    # The pair (p1, p5), added to the identity on p2, p3, p4.
    rest[0] = one_of(rest) / 8
    add_pair_5_a(chain, DENSITY_5_2_PAIR_1_5, p5, p1, p2, p3, p4, rest, group, work)

    # The pair (p2, p5), added to the identity on p1, p3, p4.
    rest[0] = one_of(rest) / 8
    add_pair_5_a(chain, DENSITY_5_2_PAIR_2_5, p5, p2, p1, p3, p4, rest, term, work)
    exchange(chain.wiring[DENSITY_5_2_PAIR_2_5_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[DENSITY_5_2_ADD_PAIR_2_5], group, term)

    # The pair (p3, p5), added to the identity on p1, p2, p4.
    rest[0] = one_of(rest) / 8
    add_pair_5_a(chain, DENSITY_5_2_PAIR_3_5, p5, p3, p1, p2, p4, rest, term, work)
    exchange(chain.wiring[DENSITY_5_2_PAIR_3_5_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[DENSITY_5_2_PAIR_3_5_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[DENSITY_5_2_ADD_PAIR_3_5], group, term)

    # The pair (p4, p5), added to the identity on p1, p2, p3.
    rest[0] = one_of(rest) / 8
    add_pair_5_a(chain, DENSITY_5_2_PAIR_4_5, p5, p4, p1, p2, p3, rest, term, work)
    exchange(chain.wiring[DENSITY_5_2_PAIR_4_5_MOVE_4_PAST_1], chain, p1, p4, term)
    exchange(chain.wiring[DENSITY_5_2_PAIR_4_5_MOVE_4_PAST_2], chain, p2, p4, term)
    exchange(chain.wiring[DENSITY_5_2_PAIR_4_5_MOVE_4_PAST_3], chain, p3, p4, term)
    accumulate(chain.wiring[DENSITY_5_2_ADD_PAIR_4_5], group, term)

    # The terms in `group` all have p5 in one place, so it moves once for all of them.
    exchange(chain.wiring[DENSITY_5_2_PAIRS_TO_5_MOVE_5_PAST_1], chain, p1, p5, group)
    exchange(chain.wiring[DENSITY_5_2_PAIRS_TO_5_MOVE_5_PAST_2], chain, p2, p5, group)
    exchange(chain.wiring[DENSITY_5_2_PAIRS_TO_5_MOVE_5_PAST_3], chain, p3, p5, group)
    exchange(chain.wiring[DENSITY_5_2_PAIRS_TO_5_MOVE_5_PAST_4], chain, p4, p5, group)
    accumulate(chain.wiring[DENSITY_5_2_ADD_PAIRS_TO_5], total, group)

    # The term without a pair.
    group[0] = one_of(group) / 32
    accumulate(chain.wiring[DENSITY_5_2_ADD_IDENTITY], total, group)


@kernel
def density_5_1(chain, p1, p2, p3, p4, p5, total, work):
    """total = the terms of ρ(p1, p2, p3, p4, p5) whose pairs hold p5."""
    rest, group, work = work, work[5:], work[47:]

    # The pair (p1, p5), added to the identity on p2, p3, p4.
    rest[0] = one_of(rest) / 8
    add_pair_5_a(chain, DENSITY_5_1_PAIR_1_5, p5, p1, p2, p3, p4, rest, total, work)

    # The pair (p2, p5), added to the identity on p1, p3, p4.
    rest[0] = one_of(rest) / 8
    add_pair_5_a(chain, DENSITY_5_1_PAIR_2_5, p5, p2, p1, p3, p4, rest, group, work)
    exchange(chain.wiring[DENSITY_5_1_PAIR_2_5_MOVE_2_PAST_1], chain, p1, p2, group)
    accumulate(chain.wiring[DENSITY_5_1_ADD_PAIR_2_5], total, group)

    # The pair (p3, p5), added to the identity on p1, p2, p4.
    rest[0] = one_of(rest) / 8
    add_pair_5_a(chain, DENSITY_5_1_PAIR_3_5, p5, p3, p1, p2, p4, rest, group, work)
    exchange(chain.wiring[DENSITY_5_1_PAIR_3_5_MOVE_3_PAST_1], chain, p1, p3, group)
    exchange(chain.wiring[DENSITY_5_1_PAIR_3_5_MOVE_3_PAST_2], chain, p2, p3, group)
    accumulate(chain.wiring[DENSITY_5_1_ADD_PAIR_3_5], total, group)

    # The pair (p4, p5), added to the identity on p1, p2, p3.
    rest[0] = one_of(rest) / 8
    add_pair_5_a(chain, DENSITY_5_1_PAIR_4_5, p5, p4, p1, p2, p3, rest, group, work)
    exchange(chain.wiring[DENSITY_5_1_PAIR_4_5_MOVE_4_PAST_1], chain, p1, p4, group)
    exchange(chain.wiring[DENSITY_5_1_PAIR_4_5_MOVE_4_PAST_2], chain, p2, p4, group)
    exchange(chain.wiring[DENSITY_5_1_PAIR_4_5_MOVE_4_PAST_3], chain, p3, p4, group)
    accumulate(chain.wiring[DENSITY_5_1_ADD_PAIR_4_5], total, group)

    # The terms in `total` all have p5 in one place, so it moves once for all of them.
    exchange(chain.wiring[DENSITY_5_1_PAIRS_TO_5_MOVE_5_PAST_1], chain, p1, p5, total)
    exchange(chain.wiring[DENSITY_5_1_PAIRS_TO_5_MOVE_5_PAST_2], chain, p2, p5, total)
    exchange(chain.wiring[DENSITY_5_1_PAIRS_TO_5_MOVE_5_PAST_3], chain, p3, p5, total)
    exchange(chain.wiring[DENSITY_5_1_PAIRS_TO_5_MOVE_5_PAST_4], chain, p4, p5, total)

    # The term without a pair.
    group[0] = one_of(group) / 32
    accumulate(chain.wiring[DENSITY_5_1_ADD_IDENTITY], total, group)


@kernel
def density_3_2(chain, p1, p2, p3, total, work):
    """total = ρ(p1, p2, p3)."""
    s = chain.s
    omega = chain.omega
    one = one_of(total)
    d12 = chain.difference[p1, p2]
    d13 = chain.difference[p1, p3]
    d23 = chain.difference[p2, p3]
    w12 = omega[p1, p2] / (d13 * d23)
    w13 = -omega[p1, p3] / (d12 * d23)
    w23 = omega[p2, p3] / (d12 * d13)

    # the identity
    total[0] = one / 8

    # σ2·σ3
    total[1] = d12 * d13 * s * w23 / 12

    # σ1·σ3
    total[2] = (s * w13 * (s - d12 * d23) + w12 + w23) / 12

    # σ1·σ2
    total[3] = d13 * d23 * s * w12 / 12

    # −i σ1·(σ2 × σ3)
    total[4] = (d12 * w12 + w13 * (d12 - d23) - d23 * w23) / 24


@kernel
def density_3_1(chain, p1, p2, p3, total, work):
    """total = the terms of ρ(p1, p2, p3) whose pairs hold p3."""
    s = chain.s
    omega = chain.omega
    one = one_of(total)
    d12 = chain.difference[p1, p2]
    d13 = chain.difference[p1, p3]
    d23 = chain.difference[p2, p3]
    w13 = -omega[p1, p3] / (d12 * d23)
    w23 = omega[p2, p3] / (d12 * d13)

    # the identity
    total[0] = one / 8

    # σ2·σ3
    total[1] = d12 * d13 * s * w23 / 12

    # σ1·σ3
    total[2] = (s * w13 * (s - d12 * d23) + w23) / 12

    # σ1·σ2
    total[3] = 0 * one

    # −i σ1·(σ2 × σ3)
    total[4] = (w13 * (d12 - d23) - d23 * w23) / 24


@kernel
def add_pair_7_a(chain, first_gate, i, j, p1, p2, p3, p4, p5, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    through_p5, through_p4, through_p3, through_p2, through_p1, closing = first_gate, first_gate + 1, first_gate + 2, first_gate + 3, first_gate + 4, first_gate + 5
    entries, a, b, work = work, work[375:], work[620:], work[867:]

    # ω over the pair's share of D. It multiplies the entries of the first gate.
    weight = s * chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    weight = weight * chain.inverse[i, p3] * chain.inverse[j, p3]
    weight = weight * chain.inverse[i, p4] * chain.inverse[j, p4]
    weight = weight * chain.inverse[i, p5] * chain.inverse[j, p5]

    # Thread each site, from the last to the first, and close the pair on a singlet.
    thread_7_p5_a(s, d[i, j], (d[p5, i] + d[p5, j]) / 2, entries)
    scale(entries, 4, weight)
    apply(chain.wiring[through_p5], entries, rest, a)
    thread_7_p4_a(s, d[i, j], (d[p4, i] + d[p4, j]) / 2, entries)
    apply(chain.wiring[through_p4], entries, a, b)
    thread_7_p3_a(s, d[i, j], (d[p3, i] + d[p3, j]) / 2, entries)
    apply(chain.wiring[through_p3], entries, b, a)
    thread_7_p2_a(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, entries)
    apply(chain.wiring[through_p2], entries, a, b)
    thread_7_p1_a(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, entries)
    apply(chain.wiring[through_p1], entries, b, a)
    close_5_a(s, d[i, j], entries)
    apply(chain.wiring[closing], entries, a, total)


@kernel
def add_pair_7_b(chain, first_gate, i, j, p1, p2, p3, p4, p5, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    through_p5, through_p4, through_p3, through_p2, through_p1, closing = first_gate, first_gate + 1, first_gate + 2, first_gate + 3, first_gate + 4, first_gate + 5
    entries, a, b, work = work, work[18:], work[150:], work[199:]

    # ω over the pair's share of D. It multiplies the entries of the first gate.
    weight = s * chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    weight = weight * chain.inverse[i, p3] * chain.inverse[j, p3]
    weight = weight * chain.inverse[i, p4] * chain.inverse[j, p4]
    weight = weight * chain.inverse[i, p5] * chain.inverse[j, p5]

    # Thread each site, from the last to the first, and close the pair on a singlet.
    thread_5_p3_a(s, d[i, j], (d[p5, i] + d[p5, j]) / 2, entries)
    scale(entries, 2, weight)
    apply(chain.wiring[through_p5], entries, rest, a)
    thread_5_p2_a(s, d[i, j], (d[p4, i] + d[p4, j]) / 2, entries)
    apply(chain.wiring[through_p4], entries, a, b)
    thread_5_p1_a(s, d[i, j], (d[p3, i] + d[p3, j]) / 2, entries)
    apply(chain.wiring[through_p3], entries, b, a)
    thread_7_p2_b(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, entries)
    apply(chain.wiring[through_p2], entries, a, b)
    thread_7_p1_b(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, entries)
    apply(chain.wiring[through_p1], entries, b, a)
    close_5_a(s, d[i, j], entries)
    apply(chain.wiring[closing], entries, a, total)


@kernel
def add_pair_5_a(chain, first_gate, i, j, p1, p2, p3, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    through_p3, through_p2, through_p1, closing = first_gate, first_gate + 1, first_gate + 2, first_gate + 3
    entries, a, b, work = work, work[13:], work[27:], work[32:]

    # ω over the pair's share of D. It multiplies the entries of the first gate.
    weight = s * chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    weight = weight * chain.inverse[i, p3] * chain.inverse[j, p3]

    # Thread each site, from the last to the first, and close the pair on a singlet.
    thread_5_p3_a(s, d[i, j], (d[p3, i] + d[p3, j]) / 2, entries)
    scale(entries, 2, weight)
    apply(chain.wiring[through_p3], entries, rest, a)
    thread_5_p2_a(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, entries)
    apply(chain.wiring[through_p2], entries, a, b)
    thread_5_p1_a(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, entries)
    apply(chain.wiring[through_p1], entries, b, a)
    close_5_a(s, d[i, j], entries)
    apply(chain.wiring[closing], entries, a, total)


@kernel
def add_pair_5_b(chain, first_gate, i, j, p1, p2, p3, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    through_p3, through_p2, through_p1, closing = first_gate, first_gate + 1, first_gate + 2, first_gate + 3
    entries, a, b, work = work, work[80:], work[99:], work[118:]

    # ω over the pair's share of D. It multiplies the entries of the first gate.
    weight = s * chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    weight = weight * chain.inverse[i, p3] * chain.inverse[j, p3]

    # Thread each site, from the last to the first, and close the pair on a singlet.
    thread_7_p5_a(s, d[i, j], (d[p3, i] + d[p3, j]) / 2, entries)
    scale(entries, 4, weight)
    apply(chain.wiring[through_p3], entries, rest, a)
    thread_5_p2_b(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, entries)
    apply(chain.wiring[through_p2], entries, a, b)
    thread_5_p1_b(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, entries)
    apply(chain.wiring[through_p1], entries, b, a)
    close_5_a(s, d[i, j], entries)
    apply(chain.wiring[closing], entries, a, total)


@kernel
def thread_5_p3_a(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = one * s


@kernel
def thread_5_p2_a(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = x2 - 4 * y2 - 4
    polynomials[2] = one * s
    polynomials[3] = y


@kernel
def thread_5_p1_a(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = x2 - 4 * y2 - 4
    polynomials[2] = one * s
    polynomials[3] = y
    polynomials[4] = x2 - 4
    polynomials[5] = x2 - 4 * y2 - 12


@kernel
def close_5_a(s, x, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    polynomials[0] = one
    polynomials[1] = one * s
    polynomials[2] = x
    polynomials[3] = x2 - 4


@kernel
def thread_7_p5_a(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = one * s
    polynomials[2] = x2 + 12 * y2 - 4
    polynomials[3] = y


@kernel
def thread_7_p4_a(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = x2 + 12 * y2 - 4
    polynomials[2] = s * y * (x2 - 1)
    polynomials[3] = s * (x2 - 4) * (x2 - 1)
    polynomials[4] = x2 - 4 * y2 - 4
    polynomials[5] = s * y
    polynomials[6] = s * (x2 - 4)
    polynomials[7] = one * s
    polynomials[8] = y
    polynomials[9] = x2 + 4 * y2 - 4
    polynomials[10] = s * y * (x2 - 4)
    polynomials[11] = x2 + 44 - 12 * y2
    polynomials[12] = s * (x2 - 1)
    polynomials[13] = x2 - 4
    polynomials[14] = x2 + 4 * y2
    polynomials[15] = x2 + 4 - 4 * y2
    polynomials[16] = x2 + 20 * y2 - 24
    polynomials[17] = x2 + 36 - 20 * y2
    polynomials[18] = x2 - 4 * y2 - 12
    polynomials[19] = one
    polynomials[20] = 5 * x2 + 12 * y2 + 4
    polynomials[21] = x2 + 12 * y2 - 28
    polynomials[22] = x2 - 20 * y2 - 4
    polynomials[23] = 3 * x2 + 20 * y2 - 12
    polynomials[24] = x2 + 8 - 12 * y2
    polynomials[25] = 11 * x2 + 84 * y2 - 92


@kernel
def thread_7_p3_a(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = s * (x2 - 1)
    polynomials[2] = x2 + 12 * y2 - 4
    polynomials[3] = s * y * (x2 - 1)
    polynomials[4] = s * (x2 - 4) * (x2 - 1)
    polynomials[5] = x2 - 4 * y2 - 4
    polynomials[6] = s * y
    polynomials[7] = s * (x2 - 4)
    polynomials[8] = one * s
    polynomials[9] = x2 + 8 - 4 * y2
    polynomials[10] = y
    polynomials[11] = x2 + 4 * y2 - 4
    polynomials[12] = s * y * (x2 - 4)
    polynomials[13] = x2 - 4
    polynomials[14] = x2 + 20 * y2 - 4
    polynomials[15] = s * (x2 - 9) * (x2 - 4)
    polynomials[16] = x2 - 4 * y2 - 12
    polynomials[17] = one
    polynomials[18] = s * (x2 - 9)
    polynomials[19] = x2 + 44 - 12 * y2
    polynomials[20] = s * y * (x2 - 9)
    polynomials[21] = x2 + 116 - 20 * y2
    polynomials[22] = x2 + 4 * y2
    polynomials[23] = x2 + 20 * y2 - 24
    polynomials[24] = x2 + 4 - 4 * y2
    polynomials[25] = x2 + 36 - 20 * y2
    polynomials[26] = x2 - 20 * y2 - 4
    polynomials[27] = 3 * x2 + 20 * y2 - 12
    polynomials[28] = 29 * x2 + 84 - 20 * y2
    polynomials[29] = 7 * x2 + 20 * y2 - 28
    polynomials[30] = 5 * x2 + 12 * y2 + 4
    polynomials[31] = x2 + 12 * y2 - 28
    polynomials[32] = x2 - 9
    polynomials[33] = x2 + 8 - 12 * y2
    polynomials[34] = 11 * x2 + 84 * y2 - 92
    polynomials[35] = s * (x2 - 16) * (x2 - 9)
    polynomials[36] = x2 + 20 - 4 * y2
    polynomials[37] = x2 + 12 - 4 * y2
    polynomials[38] = 5 * x2 + 28 * y2 - 52
    polynomials[39] = x2 + 28 * y2 - 72
    polynomials[40] = x2 + 96 - 28 * y2
    polynomials[41] = 13 * x2 + 184 - 28 * y2
    polynomials[42] = x2 - 4 * y2 - 24
    polynomials[43] = s * (x2 - 16)
    polynomials[44] = 7 * x2 + 20 * y2 + 12
    polynomials[45] = 3 * x2 + 20 * y2 - 52
    polynomials[46] = s * y * (x2 - 16)
    polynomials[47] = x2 + 20 * y2 - 84
    polynomials[48] = 3 * x2 + 148 - 20 * y2
    polynomials[49] = x2 + 236 - 28 * y2
    polynomials[50] = 29 * x2 + 4 - 20 * y2
    polynomials[51] = 9 * x2 + 84 - 100 * y2
    polynomials[52] = 3 * x2 + 48 - 20 * y2
    polynomials[53] = 5 * x2 + 28 * y2 + 4
    polynomials[54] = 13 * x2 + 212 - 84 * y2
    polynomials[55] = 3 * x2 + 28 * y2 - 48
    polynomials[56] = 5 * x2 + 84 * y2 - 248
    polynomials[57] = x2 - 16
    polynomials[58] = x2 + 11
    polynomials[59] = 7 * x2 + 60 * y2 - 148
    polynomials[60] = 17 * x2 + 180 * y2 - 668
    polynomials[61] = x2 - 4 * y2 - 40
    polynomials[62] = 9 * x2 + 28 * y2 + 24
    polynomials[63] = 3 * x2 + 28 * y2 - 132


@kernel
def thread_7_p2_a(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = s * (x2 - 1)
    polynomials[2] = x2 + 12 * y2 - 4
    polynomials[3] = s * y * (x2 - 1)
    polynomials[4] = s * (x2 - 4) * (x2 - 1)
    polynomials[5] = x2 - 4 * y2 - 4
    polynomials[6] = s * y
    polynomials[7] = s * (x2 - 4)
    polynomials[8] = one * s
    polynomials[9] = x2 + 8 - 4 * y2
    polynomials[10] = y
    polynomials[11] = x2 + 4 * y2 - 4
    polynomials[12] = s * y * (x2 - 4)
    polynomials[13] = x2 - 4
    polynomials[14] = x2 + 20 * y2 - 4
    polynomials[15] = s * (x2 - 9) * (x2 - 4)
    polynomials[16] = x2 - 4 * y2 - 12
    polynomials[17] = one
    polynomials[18] = s * (x2 - 9)
    polynomials[19] = x2 + 44 - 12 * y2
    polynomials[20] = s * y * (x2 - 9)
    polynomials[21] = x2 - 9
    polynomials[22] = x2 + 28 * y2 - 16
    polynomials[23] = s * (x2 - 16) * (x2 - 9)
    polynomials[24] = x2 - 4 * y2 - 24
    polynomials[25] = s * (x2 - 16)
    polynomials[26] = x2 + 116 - 20 * y2
    polynomials[27] = s * y * (x2 - 16)
    polynomials[28] = x2 + 4 * y2
    polynomials[29] = x2 + 20 * y2 - 24
    polynomials[30] = x2 + 4 - 4 * y2
    polynomials[31] = x2 + 36 - 20 * y2
    polynomials[32] = x2 - 20 * y2 - 4
    polynomials[33] = 3 * x2 + 20 * y2 - 12
    polynomials[34] = 29 * x2 + 84 - 20 * y2
    polynomials[35] = 7 * x2 + 20 * y2 - 28
    polynomials[36] = 5 * x2 + 12 * y2 + 4
    polynomials[37] = x2 + 12 * y2 - 28
    polynomials[38] = x2 + 8 - 12 * y2
    polynomials[39] = 11 * x2 + 84 * y2 - 92
    polynomials[40] = x2 + 20 - 4 * y2
    polynomials[41] = x2 + 12 - 4 * y2
    polynomials[42] = 5 * x2 + 28 * y2 - 52
    polynomials[43] = x2 + 12 - 28 * y2
    polynomials[44] = 3 * x2 + 28 * y2 - 20
    polynomials[45] = x2 + 28 * y2 - 72
    polynomials[46] = x2 + 96 - 28 * y2
    polynomials[47] = 13 * x2 + 184 - 28 * y2
    polynomials[48] = 5 * x2 + 28 * y2 - 24
    polynomials[49] = 9 * x2 + 28 * y2 - 32
    polynomials[50] = 7 * x2 + 20 * y2 + 12
    polynomials[51] = 3 * x2 + 20 * y2 - 52
    polynomials[52] = x2 - 16
    polynomials[53] = 7 * x2 + 60 * y2 - 88
    polynomials[54] = s * (x2 - 25) * (x2 - 16)
    polynomials[55] = x2 + 20 * y2 - 84
    polynomials[56] = 3 * x2 + 148 - 20 * y2
    polynomials[57] = x2 + 24 - 4 * y2
    polynomials[58] = 13 * x2 + 60 * y2 - 112
    polynomials[59] = x2 - 4 * y2 - 40
    polynomials[60] = s * (x2 - 25)
    polynomials[61] = x2 + 236 - 28 * y2
    polynomials[62] = 9 * x2 + 28 * y2 + 24
    polynomials[63] = 5 * x2 + 28 * y2 - 80
    polynomials[64] = s * y * (x2 - 25)


@kernel
def thread_7_p1_a(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = s * (x2 - 1)
    polynomials[2] = x2 + 12 * y2 - 4
    polynomials[3] = s * y * (x2 - 1)
    polynomials[4] = s * (x2 - 4) * (x2 - 1)
    polynomials[5] = x2 - 4 * y2 - 4
    polynomials[6] = s * y
    polynomials[7] = s * (x2 - 4)
    polynomials[8] = one * s
    polynomials[9] = x2 + 8 - 4 * y2
    polynomials[10] = y
    polynomials[11] = x2 + 4 * y2 - 4
    polynomials[12] = s * y * (x2 - 4)
    polynomials[13] = x2 - 4
    polynomials[14] = x2 + 20 * y2 - 4
    polynomials[15] = s * (x2 - 9) * (x2 - 4)
    polynomials[16] = x2 - 4 * y2 - 12
    polynomials[17] = one
    polynomials[18] = s * (x2 - 9)
    polynomials[19] = x2 + 44 - 12 * y2
    polynomials[20] = s * y * (x2 - 9)
    polynomials[21] = x2 - 9
    polynomials[22] = x2 + 28 * y2 - 16
    polynomials[23] = s * (x2 - 16) * (x2 - 9)


@kernel
def thread_5_p2_b(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = x2 + 12 * y2 - 4
    polynomials[2] = s * y * (x2 - 1)
    polynomials[3] = s * (x2 - 4) * (x2 - 1)
    polynomials[4] = x2 - 4 * y2 - 4
    polynomials[5] = s * y
    polynomials[6] = s * (x2 - 4)
    polynomials[7] = one * s
    polynomials[8] = y
    polynomials[9] = x2 + 4 * y2 - 4
    polynomials[10] = s * y * (x2 - 4)
    polynomials[11] = x2 + 44 - 12 * y2
    polynomials[12] = s * (x2 - 1)
    polynomials[13] = x2 - 4
    polynomials[14] = x2 + 4 * y2
    polynomials[15] = x2 + 4 - 4 * y2
    polynomials[16] = x2 + 20 * y2 - 24
    polynomials[17] = x2 + 36 - 20 * y2
    polynomials[18] = x2 - 4 * y2 - 12
    polynomials[19] = one
    polynomials[20] = 5 * x2 + 12 * y2 + 4
    polynomials[21] = x2 + 12 * y2 - 28


@kernel
def thread_5_p1_b(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = s * (x2 - 1)
    polynomials[2] = x2 + 12 * y2 - 4
    polynomials[3] = s * y * (x2 - 1)
    polynomials[4] = s * (x2 - 4) * (x2 - 1)
    polynomials[5] = x2 - 4 * y2 - 4
    polynomials[6] = s * y
    polynomials[7] = s * (x2 - 4)
    polynomials[8] = one * s
    polynomials[9] = x2 + 8 - 4 * y2
    polynomials[10] = y
    polynomials[11] = x2 + 4 * y2 - 4
    polynomials[12] = s * y * (x2 - 4)
    polynomials[13] = x2 - 4
    polynomials[14] = x2 + 20 * y2 - 4
    polynomials[15] = s * (x2 - 9) * (x2 - 4)
    polynomials[16] = x2 - 4 * y2 - 12
    polynomials[17] = one
    polynomials[18] = s * (x2 - 9)
    polynomials[19] = x2 + 44 - 12 * y2
    polynomials[20] = s * y * (x2 - 9)


@kernel
def thread_7_p2_b(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = x2 - 4 * y2 - 4
    polynomials[2] = one * s
    polynomials[3] = y
    polynomials[4] = x2 - 4
    polynomials[5] = x2 - 4 * y2 - 12
    polynomials[6] = x2 - 9
    polynomials[7] = x2 - 4 * y2 - 24


@kernel
def thread_7_p1_b(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = x2 - 4 * y2 - 4
    polynomials[2] = one * s
    polynomials[3] = y
    polynomials[4] = x2 - 4
    polynomials[5] = x2 - 4 * y2 - 12
    polynomials[6] = x2 - 9


# The kernels end.


def ball_omega(x):
    """ω on complex balls, with any series summed in closed form."""
    one = x ** 0
    t0 = (one - x / 2).digamma()
    t1 = (3 * one / 2 - x / 2).digamma()
    t2 = (x / 2 + one).digamma()
    t3 = (x / 2 + 3 * one / 2).digamma()
    return (one / 2 - x ** 2 / 2) * (-t0 + t1 - t2 + t3) - 3 * one / 2


EVALUATOR = v2.Evaluator(circuit, TABLES, cells=1914, ball_omega=ball_omega)


def components(lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None) -> np.ndarray:
    """The coefficients of ρ in BASIS, of shape (..., 429), for `lam` of shape (..., 7)."""
    return EVALUATOR.components(lam, tol=tol, threads=threads)


def basis_matrices() -> np.ndarray:
    """The integer matrices B_k, of shape (429, 128, 128)."""
    return EVALUATOR.basis_matrices()


def density_matrix(
    lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None
) -> np.ndarray:
    """ρ, of shape (..., 128, 128). Up is 0, and site 1 is the leading bit."""
    return EVALUATOR.density_matrix(lam, tol=tol, threads=threads)


def element(
    upper: str, lower: str, lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None
) -> np.ndarray:
    """P^upper_lower = ρ[lower, upper], for strings of + and -."""
    return EVALUATOR.element(upper, lower, lam, tol=tol, threads=threads)


# status = fill(lam, out) and statuses = fill_many(lams, outs) write ρ, also inside numba code.
fill, fill_many = v2.fillers(EVALUATOR)
_components = v2.compiled_components(EVALUATOR)


@v2.in_place_of(components)
def _components_in_numba(lam, tol=1e-12):
    return _components(lam, tol)
