# Built from a formulas file and heisenrho's templates.
# Change a formula and run `heisenrho generate`; edits here are lost.
"""The reduced density matrix of 8 neighbouring sites of the Heisenberg chain.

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
SITES = 8
FORMULAS_DIGEST = 'ccd344cb0221439230fb'
VERIFIED = True  # whether the formulas passed the certificate

TABLES = v2.load_tables(__file__, "rho8.json", digest="ecdc6a9bde61dca06178")
BASIS = TABLES.basis


# The kernels begin. Modules whose kernels are the same share their compiled code.


# The steps of the recursion, each with the number of its table in `chain.wiring`.
#
#   PAIR_1_3              adds the pair (p1, p3) in front. It has a table for each of its gates, from this number on.
#   ..._MOVE_3_PAST_2     exchanges p3 with its right neighbour p2, by an R-matrix.
#   ADD_...               adds a finished term to its sum. PAIRS_TO_3 is the sum over the pairs (p1, p3) and (p2, p3).
DENSITY_6_1_PAIR_1_6 = 0
DENSITY_6_1_PAIR_2_6 = 5
DENSITY_6_1_PAIR_2_6_MOVE_2_PAST_1 = 10
DENSITY_6_1_ADD_PAIR_2_6 = 11
DENSITY_6_1_PAIR_3_6 = 12
DENSITY_6_1_PAIR_3_6_MOVE_3_PAST_1 = 17
DENSITY_6_1_PAIR_3_6_MOVE_3_PAST_2 = 18
DENSITY_6_1_ADD_PAIR_3_6 = 19
DENSITY_6_1_PAIR_4_6 = 20
DENSITY_6_1_PAIR_4_6_MOVE_4_PAST_1 = 25
DENSITY_6_1_PAIR_4_6_MOVE_4_PAST_2 = 26
DENSITY_6_1_PAIR_4_6_MOVE_4_PAST_3 = 27
DENSITY_6_1_ADD_PAIR_4_6 = 28
DENSITY_6_1_PAIR_5_6 = 29
DENSITY_6_1_PAIR_5_6_MOVE_5_PAST_1 = 34
DENSITY_6_1_PAIR_5_6_MOVE_5_PAST_2 = 35
DENSITY_6_1_PAIR_5_6_MOVE_5_PAST_3 = 36
DENSITY_6_1_PAIR_5_6_MOVE_5_PAST_4 = 37
DENSITY_6_1_ADD_PAIR_5_6 = 38
DENSITY_6_1_PAIRS_TO_6_MOVE_6_PAST_1 = 39
DENSITY_6_1_PAIRS_TO_6_MOVE_6_PAST_2 = 40
DENSITY_6_1_PAIRS_TO_6_MOVE_6_PAST_3 = 41
DENSITY_6_1_PAIRS_TO_6_MOVE_6_PAST_4 = 42
DENSITY_6_1_PAIRS_TO_6_MOVE_6_PAST_5 = 43
DENSITY_6_1_ADD_IDENTITY = 44
PAIR_1_2 = 45
PAIR_1_2_MOVE_2_PAST_1 = 52
PAIR_1_3 = 53
PAIR_2_3 = 60
PAIR_2_3_MOVE_2_PAST_1 = 67
ADD_PAIR_2_3 = 68
PAIRS_TO_3_MOVE_3_PAST_1 = 69
PAIRS_TO_3_MOVE_3_PAST_2 = 70
ADD_PAIRS_TO_3 = 71
DENSITY_6_2_PAIR_1_2 = 72
DENSITY_6_2_PAIR_1_2_MOVE_2_PAST_1 = 77
DENSITY_6_2_PAIR_1_6 = 78
DENSITY_6_2_PAIR_2_6 = 83
DENSITY_6_2_PAIR_2_6_MOVE_2_PAST_1 = 88
DENSITY_6_2_ADD_PAIR_2_6 = 89
DENSITY_6_2_PAIR_3_6 = 90
DENSITY_6_2_PAIR_3_6_MOVE_3_PAST_1 = 95
DENSITY_6_2_PAIR_3_6_MOVE_3_PAST_2 = 96
DENSITY_6_2_ADD_PAIR_3_6 = 97
DENSITY_6_2_PAIR_4_6 = 98
DENSITY_6_2_PAIR_4_6_MOVE_4_PAST_1 = 103
DENSITY_6_2_PAIR_4_6_MOVE_4_PAST_2 = 104
DENSITY_6_2_PAIR_4_6_MOVE_4_PAST_3 = 105
DENSITY_6_2_ADD_PAIR_4_6 = 106
DENSITY_6_2_PAIR_5_6 = 107
DENSITY_6_2_PAIR_5_6_MOVE_5_PAST_1 = 112
DENSITY_6_2_PAIR_5_6_MOVE_5_PAST_2 = 113
DENSITY_6_2_PAIR_5_6_MOVE_5_PAST_3 = 114
DENSITY_6_2_PAIR_5_6_MOVE_5_PAST_4 = 115
DENSITY_6_2_ADD_PAIR_5_6 = 116
DENSITY_6_2_PAIRS_TO_6_MOVE_6_PAST_1 = 117
DENSITY_6_2_PAIRS_TO_6_MOVE_6_PAST_2 = 118
DENSITY_6_2_PAIRS_TO_6_MOVE_6_PAST_3 = 119
DENSITY_6_2_PAIRS_TO_6_MOVE_6_PAST_4 = 120
DENSITY_6_2_PAIRS_TO_6_MOVE_6_PAST_5 = 121
DENSITY_6_2_ADD_PAIRS_TO_6 = 122
DENSITY_6_2_ADD_IDENTITY = 123
PAIR_1_4 = 124
PAIR_2_4 = 131
PAIR_2_4_MOVE_2_PAST_1 = 138
ADD_PAIR_2_4 = 139
PAIR_3_4 = 140
PAIR_3_4_MOVE_3_PAST_1 = 147
PAIR_3_4_MOVE_3_PAST_2 = 148
ADD_PAIR_3_4 = 149
PAIRS_TO_4_MOVE_4_PAST_1 = 150
PAIRS_TO_4_MOVE_4_PAST_2 = 151
PAIRS_TO_4_MOVE_4_PAST_3 = 152
ADD_PAIRS_TO_4 = 153
DENSITY_6_3_PAIR_1_2 = 154
DENSITY_6_3_PAIR_1_2_MOVE_2_PAST_1 = 159
DENSITY_6_3_PAIR_1_3 = 160
DENSITY_6_3_PAIR_2_3 = 165
DENSITY_6_3_PAIR_2_3_MOVE_2_PAST_1 = 170
DENSITY_6_3_ADD_PAIR_2_3 = 171
DENSITY_6_3_PAIRS_TO_3_MOVE_3_PAST_1 = 172
DENSITY_6_3_PAIRS_TO_3_MOVE_3_PAST_2 = 173
DENSITY_6_3_ADD_PAIRS_TO_3 = 174
DENSITY_6_3_PAIR_1_6 = 175
DENSITY_6_3_PAIR_2_6 = 180
DENSITY_6_3_PAIR_2_6_MOVE_2_PAST_1 = 185
DENSITY_6_3_ADD_PAIR_2_6 = 186
DENSITY_6_3_PAIR_3_6 = 187
DENSITY_6_3_PAIR_3_6_MOVE_3_PAST_1 = 192
DENSITY_6_3_PAIR_3_6_MOVE_3_PAST_2 = 193
DENSITY_6_3_ADD_PAIR_3_6 = 194
DENSITY_6_3_PAIR_4_6 = 195
DENSITY_6_3_PAIR_4_6_MOVE_4_PAST_1 = 200
DENSITY_6_3_PAIR_4_6_MOVE_4_PAST_2 = 201
DENSITY_6_3_PAIR_4_6_MOVE_4_PAST_3 = 202
DENSITY_6_3_ADD_PAIR_4_6 = 203
DENSITY_6_3_PAIR_5_6 = 204
DENSITY_6_3_PAIR_5_6_MOVE_5_PAST_1 = 209
DENSITY_6_3_PAIR_5_6_MOVE_5_PAST_2 = 210
DENSITY_6_3_PAIR_5_6_MOVE_5_PAST_3 = 211
DENSITY_6_3_PAIR_5_6_MOVE_5_PAST_4 = 212
DENSITY_6_3_ADD_PAIR_5_6 = 213
DENSITY_6_3_PAIRS_TO_6_MOVE_6_PAST_1 = 214
DENSITY_6_3_PAIRS_TO_6_MOVE_6_PAST_2 = 215
DENSITY_6_3_PAIRS_TO_6_MOVE_6_PAST_3 = 216
DENSITY_6_3_PAIRS_TO_6_MOVE_6_PAST_4 = 217
DENSITY_6_3_PAIRS_TO_6_MOVE_6_PAST_5 = 218
DENSITY_6_3_ADD_PAIRS_TO_6 = 219
DENSITY_6_3_ADD_IDENTITY = 220
PAIR_1_5 = 221
PAIR_2_5 = 228
PAIR_2_5_MOVE_2_PAST_1 = 235
ADD_PAIR_2_5 = 236
PAIR_3_5 = 237
PAIR_3_5_MOVE_3_PAST_1 = 244
PAIR_3_5_MOVE_3_PAST_2 = 245
ADD_PAIR_3_5 = 246
PAIR_4_5 = 247
PAIR_4_5_MOVE_4_PAST_1 = 254
PAIR_4_5_MOVE_4_PAST_2 = 255
PAIR_4_5_MOVE_4_PAST_3 = 256
ADD_PAIR_4_5 = 257
PAIRS_TO_5_MOVE_5_PAST_1 = 258
PAIRS_TO_5_MOVE_5_PAST_2 = 259
PAIRS_TO_5_MOVE_5_PAST_3 = 260
PAIRS_TO_5_MOVE_5_PAST_4 = 261
ADD_PAIRS_TO_5 = 262
DENSITY_6_4_PAIR_1_2 = 263
DENSITY_6_4_PAIR_1_2_MOVE_2_PAST_1 = 268
DENSITY_6_4_PAIR_1_3 = 269
DENSITY_6_4_PAIR_2_3 = 274
DENSITY_6_4_PAIR_2_3_MOVE_2_PAST_1 = 279
DENSITY_6_4_ADD_PAIR_2_3 = 280
DENSITY_6_4_PAIRS_TO_3_MOVE_3_PAST_1 = 281
DENSITY_6_4_PAIRS_TO_3_MOVE_3_PAST_2 = 282
DENSITY_6_4_ADD_PAIRS_TO_3 = 283
DENSITY_6_4_PAIR_1_4 = 284
DENSITY_6_4_PAIR_2_4 = 289
DENSITY_6_4_PAIR_2_4_MOVE_2_PAST_1 = 294
DENSITY_6_4_ADD_PAIR_2_4 = 295
DENSITY_6_4_PAIR_3_4 = 296
DENSITY_6_4_PAIR_3_4_MOVE_3_PAST_1 = 301
DENSITY_6_4_PAIR_3_4_MOVE_3_PAST_2 = 302
DENSITY_6_4_ADD_PAIR_3_4 = 303
DENSITY_6_4_PAIRS_TO_4_MOVE_4_PAST_1 = 304
DENSITY_6_4_PAIRS_TO_4_MOVE_4_PAST_2 = 305
DENSITY_6_4_PAIRS_TO_4_MOVE_4_PAST_3 = 306
DENSITY_6_4_ADD_PAIRS_TO_4 = 307
DENSITY_6_4_PAIR_1_6 = 308
DENSITY_6_4_PAIR_2_6 = 313
DENSITY_6_4_PAIR_2_6_MOVE_2_PAST_1 = 318
DENSITY_6_4_ADD_PAIR_2_6 = 319
DENSITY_6_4_PAIR_3_6 = 320
DENSITY_6_4_PAIR_3_6_MOVE_3_PAST_1 = 325
DENSITY_6_4_PAIR_3_6_MOVE_3_PAST_2 = 326
DENSITY_6_4_ADD_PAIR_3_6 = 327
DENSITY_6_4_PAIR_4_6 = 328
DENSITY_6_4_PAIR_4_6_MOVE_4_PAST_1 = 333
DENSITY_6_4_PAIR_4_6_MOVE_4_PAST_2 = 334
DENSITY_6_4_PAIR_4_6_MOVE_4_PAST_3 = 335
DENSITY_6_4_ADD_PAIR_4_6 = 336
DENSITY_6_4_PAIR_5_6 = 337
DENSITY_6_4_PAIR_5_6_MOVE_5_PAST_1 = 342
DENSITY_6_4_PAIR_5_6_MOVE_5_PAST_2 = 343
DENSITY_6_4_PAIR_5_6_MOVE_5_PAST_3 = 344
DENSITY_6_4_PAIR_5_6_MOVE_5_PAST_4 = 345
DENSITY_6_4_ADD_PAIR_5_6 = 346
DENSITY_6_4_PAIRS_TO_6_MOVE_6_PAST_1 = 347
DENSITY_6_4_PAIRS_TO_6_MOVE_6_PAST_2 = 348
DENSITY_6_4_PAIRS_TO_6_MOVE_6_PAST_3 = 349
DENSITY_6_4_PAIRS_TO_6_MOVE_6_PAST_4 = 350
DENSITY_6_4_PAIRS_TO_6_MOVE_6_PAST_5 = 351
DENSITY_6_4_ADD_PAIRS_TO_6 = 352
DENSITY_6_4_ADD_IDENTITY = 353
PAIR_1_6 = 354
PAIR_2_6 = 361
PAIR_2_6_MOVE_2_PAST_1 = 368
ADD_PAIR_2_6 = 369
PAIR_3_6 = 370
PAIR_3_6_MOVE_3_PAST_1 = 377
PAIR_3_6_MOVE_3_PAST_2 = 378
ADD_PAIR_3_6 = 379
PAIR_4_6 = 380
PAIR_4_6_MOVE_4_PAST_1 = 387
PAIR_4_6_MOVE_4_PAST_2 = 388
PAIR_4_6_MOVE_4_PAST_3 = 389
ADD_PAIR_4_6 = 390
PAIR_5_6 = 391
PAIR_5_6_MOVE_5_PAST_1 = 398
PAIR_5_6_MOVE_5_PAST_2 = 399
PAIR_5_6_MOVE_5_PAST_3 = 400
PAIR_5_6_MOVE_5_PAST_4 = 401
ADD_PAIR_5_6 = 402
PAIRS_TO_6_MOVE_6_PAST_1 = 403
PAIRS_TO_6_MOVE_6_PAST_2 = 404
PAIRS_TO_6_MOVE_6_PAST_3 = 405
PAIRS_TO_6_MOVE_6_PAST_4 = 406
PAIRS_TO_6_MOVE_6_PAST_5 = 407
ADD_PAIRS_TO_6 = 408
DENSITY_6_5_PAIR_1_2 = 409
DENSITY_6_5_PAIR_1_2_MOVE_2_PAST_1 = 414
DENSITY_6_5_PAIR_1_3 = 415
DENSITY_6_5_PAIR_2_3 = 420
DENSITY_6_5_PAIR_2_3_MOVE_2_PAST_1 = 425
DENSITY_6_5_ADD_PAIR_2_3 = 426
DENSITY_6_5_PAIRS_TO_3_MOVE_3_PAST_1 = 427
DENSITY_6_5_PAIRS_TO_3_MOVE_3_PAST_2 = 428
DENSITY_6_5_ADD_PAIRS_TO_3 = 429
DENSITY_6_5_PAIR_1_4 = 430
DENSITY_6_5_PAIR_2_4 = 435
DENSITY_6_5_PAIR_2_4_MOVE_2_PAST_1 = 440
DENSITY_6_5_ADD_PAIR_2_4 = 441
DENSITY_6_5_PAIR_3_4 = 442
DENSITY_6_5_PAIR_3_4_MOVE_3_PAST_1 = 447
DENSITY_6_5_PAIR_3_4_MOVE_3_PAST_2 = 448
DENSITY_6_5_ADD_PAIR_3_4 = 449
DENSITY_6_5_PAIRS_TO_4_MOVE_4_PAST_1 = 450
DENSITY_6_5_PAIRS_TO_4_MOVE_4_PAST_2 = 451
DENSITY_6_5_PAIRS_TO_4_MOVE_4_PAST_3 = 452
DENSITY_6_5_ADD_PAIRS_TO_4 = 453
DENSITY_6_5_PAIR_1_5 = 454
DENSITY_6_5_PAIR_2_5 = 459
DENSITY_6_5_PAIR_2_5_MOVE_2_PAST_1 = 464
DENSITY_6_5_ADD_PAIR_2_5 = 465
DENSITY_6_5_PAIR_3_5 = 466
DENSITY_6_5_PAIR_3_5_MOVE_3_PAST_1 = 471
DENSITY_6_5_PAIR_3_5_MOVE_3_PAST_2 = 472
DENSITY_6_5_ADD_PAIR_3_5 = 473
DENSITY_6_5_PAIR_4_5 = 474
DENSITY_6_5_PAIR_4_5_MOVE_4_PAST_1 = 479
DENSITY_6_5_PAIR_4_5_MOVE_4_PAST_2 = 480
DENSITY_6_5_PAIR_4_5_MOVE_4_PAST_3 = 481
DENSITY_6_5_ADD_PAIR_4_5 = 482
DENSITY_6_5_PAIRS_TO_5_MOVE_5_PAST_1 = 483
DENSITY_6_5_PAIRS_TO_5_MOVE_5_PAST_2 = 484
DENSITY_6_5_PAIRS_TO_5_MOVE_5_PAST_3 = 485
DENSITY_6_5_PAIRS_TO_5_MOVE_5_PAST_4 = 486
DENSITY_6_5_ADD_PAIRS_TO_5 = 487
DENSITY_6_5_PAIR_1_6 = 488
DENSITY_6_5_PAIR_2_6 = 493
DENSITY_6_5_PAIR_2_6_MOVE_2_PAST_1 = 498
DENSITY_6_5_ADD_PAIR_2_6 = 499
DENSITY_6_5_PAIR_3_6 = 500
DENSITY_6_5_PAIR_3_6_MOVE_3_PAST_1 = 505
DENSITY_6_5_PAIR_3_6_MOVE_3_PAST_2 = 506
DENSITY_6_5_ADD_PAIR_3_6 = 507
DENSITY_6_5_PAIR_4_6 = 508
DENSITY_6_5_PAIR_4_6_MOVE_4_PAST_1 = 513
DENSITY_6_5_PAIR_4_6_MOVE_4_PAST_2 = 514
DENSITY_6_5_PAIR_4_6_MOVE_4_PAST_3 = 515
DENSITY_6_5_ADD_PAIR_4_6 = 516
DENSITY_6_5_PAIR_5_6 = 517
DENSITY_6_5_PAIR_5_6_MOVE_5_PAST_1 = 522
DENSITY_6_5_PAIR_5_6_MOVE_5_PAST_2 = 523
DENSITY_6_5_PAIR_5_6_MOVE_5_PAST_3 = 524
DENSITY_6_5_PAIR_5_6_MOVE_5_PAST_4 = 525
DENSITY_6_5_ADD_PAIR_5_6 = 526
DENSITY_6_5_PAIRS_TO_6_MOVE_6_PAST_1 = 527
DENSITY_6_5_PAIRS_TO_6_MOVE_6_PAST_2 = 528
DENSITY_6_5_PAIRS_TO_6_MOVE_6_PAST_3 = 529
DENSITY_6_5_PAIRS_TO_6_MOVE_6_PAST_4 = 530
DENSITY_6_5_PAIRS_TO_6_MOVE_6_PAST_5 = 531
DENSITY_6_5_ADD_PAIRS_TO_6 = 532
DENSITY_6_5_ADD_IDENTITY = 533
PAIR_1_7 = 534
PAIR_2_7 = 541
PAIR_2_7_MOVE_2_PAST_1 = 548
ADD_PAIR_2_7 = 549
PAIR_3_7 = 550
PAIR_3_7_MOVE_3_PAST_1 = 557
PAIR_3_7_MOVE_3_PAST_2 = 558
ADD_PAIR_3_7 = 559
PAIR_4_7 = 560
PAIR_4_7_MOVE_4_PAST_1 = 567
PAIR_4_7_MOVE_4_PAST_2 = 568
PAIR_4_7_MOVE_4_PAST_3 = 569
ADD_PAIR_4_7 = 570
PAIR_5_7 = 571
PAIR_5_7_MOVE_5_PAST_1 = 578
PAIR_5_7_MOVE_5_PAST_2 = 579
PAIR_5_7_MOVE_5_PAST_3 = 580
PAIR_5_7_MOVE_5_PAST_4 = 581
ADD_PAIR_5_7 = 582
PAIR_6_7 = 583
PAIR_6_7_MOVE_6_PAST_1 = 590
PAIR_6_7_MOVE_6_PAST_2 = 591
PAIR_6_7_MOVE_6_PAST_3 = 592
PAIR_6_7_MOVE_6_PAST_4 = 593
PAIR_6_7_MOVE_6_PAST_5 = 594
ADD_PAIR_6_7 = 595
PAIRS_TO_7_MOVE_7_PAST_1 = 596
PAIRS_TO_7_MOVE_7_PAST_2 = 597
PAIRS_TO_7_MOVE_7_PAST_3 = 598
PAIRS_TO_7_MOVE_7_PAST_4 = 599
PAIRS_TO_7_MOVE_7_PAST_5 = 600
PAIRS_TO_7_MOVE_7_PAST_6 = 601
ADD_PAIRS_TO_7 = 602
PAIR_1_8 = 603
PAIR_2_8 = 610
PAIR_2_8_MOVE_2_PAST_1 = 617
ADD_PAIR_2_8 = 618
PAIR_3_8 = 619
PAIR_3_8_MOVE_3_PAST_1 = 626
PAIR_3_8_MOVE_3_PAST_2 = 627
ADD_PAIR_3_8 = 628
PAIR_4_8 = 629
PAIR_4_8_MOVE_4_PAST_1 = 636
PAIR_4_8_MOVE_4_PAST_2 = 637
PAIR_4_8_MOVE_4_PAST_3 = 638
ADD_PAIR_4_8 = 639
PAIR_5_8 = 640
PAIR_5_8_MOVE_5_PAST_1 = 647
PAIR_5_8_MOVE_5_PAST_2 = 648
PAIR_5_8_MOVE_5_PAST_3 = 649
PAIR_5_8_MOVE_5_PAST_4 = 650
ADD_PAIR_5_8 = 651
PAIR_6_8 = 652
PAIR_6_8_MOVE_6_PAST_1 = 659
PAIR_6_8_MOVE_6_PAST_2 = 660
PAIR_6_8_MOVE_6_PAST_3 = 661
PAIR_6_8_MOVE_6_PAST_4 = 662
PAIR_6_8_MOVE_6_PAST_5 = 663
ADD_PAIR_6_8 = 664
PAIR_7_8 = 665
PAIR_7_8_MOVE_7_PAST_1 = 672
PAIR_7_8_MOVE_7_PAST_2 = 673
PAIR_7_8_MOVE_7_PAST_3 = 674
PAIR_7_8_MOVE_7_PAST_4 = 675
PAIR_7_8_MOVE_7_PAST_5 = 676
PAIR_7_8_MOVE_7_PAST_6 = 677
ADD_PAIR_7_8 = 678
PAIRS_TO_8_MOVE_8_PAST_1 = 679
PAIRS_TO_8_MOVE_8_PAST_2 = 680
PAIRS_TO_8_MOVE_8_PAST_3 = 681
PAIRS_TO_8_MOVE_8_PAST_4 = 682
PAIRS_TO_8_MOVE_8_PAST_5 = 683
PAIRS_TO_8_MOVE_8_PAST_6 = 684
PAIRS_TO_8_MOVE_8_PAST_7 = 685
ADD_PAIRS_TO_8 = 686
ADD_IDENTITY = 687


@kernel
def circuit(s, difference, omega, wiring, components, work):
    """components = ρ on the sites p1 to p8, a pair at a time.

    The pairs with the same second site are summed in `group`, each by way of `term`. The groups are summed in `total`.
    """
    inverse, even, odd = square(work, SITES), square(work[64:], SITES), square(work[128:], SITES)
    chain, work = Chain(wiring, s, difference, omega, inverse, even, odd), work[192:]
    p1, p2, p3, p4, p5, p6, p7, p8, total = 1, 2, 3, 4, 5, 6, 7, 8, components
    tabulate(chain)
    rest, group, term, work = work, work[132:], work[1562:], work[2992:]

    # The pair (p1, p2), added to the terms of ρ(p3, p4, p5, p6, p7, p8) whose pairs hold p8.
    density_6_1(chain, p3, p4, p5, p6, p7, p8, rest, work)
    add_pair_8_a(chain, PAIR_1_2, p2, p1, p3, p4, p5, p6, p7, p8, rest, total, work)
    exchange(chain.wiring[PAIR_1_2_MOVE_2_PAST_1], chain, p1, p2, total)

    # The pair (p1, p3), added to the terms of ρ(p2, p4, p5, p6, p7, p8) whose pairs hold p8.
    density_6_1(chain, p2, p4, p5, p6, p7, p8, rest, work)
    add_pair_8_a(chain, PAIR_1_3, p3, p1, p2, p4, p5, p6, p7, p8, rest, group, work)

    # The pair (p2, p3), added to the terms of ρ(p1, p4, p5, p6, p7, p8) whose pairs hold p8.
    density_6_1(chain, p1, p4, p5, p6, p7, p8, rest, work)
    add_pair_8_a(chain, PAIR_2_3, p3, p2, p1, p4, p5, p6, p7, p8, rest, term, work)
    exchange(chain.wiring[PAIR_2_3_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[ADD_PAIR_2_3], group, term)

    # The terms in `group` all have p3 in one place, so it moves once for all of them.
    exchange(chain.wiring[PAIRS_TO_3_MOVE_3_PAST_1], chain, p1, p3, group)
    exchange(chain.wiring[PAIRS_TO_3_MOVE_3_PAST_2], chain, p2, p3, group)
    accumulate(chain.wiring[ADD_PAIRS_TO_3], total, group)

    # The pair (p1, p4), added to the terms of ρ(p2, p3, p5, p6, p7, p8) whose pairs hold p8 or lie among p2, p3.
    density_6_2(chain, p2, p3, p5, p6, p7, p8, rest, work)
    add_pair_8_a(chain, PAIR_1_4, p4, p1, p2, p3, p5, p6, p7, p8, rest, group, work)

    # The pair (p2, p4), added to the terms of ρ(p1, p3, p5, p6, p7, p8) whose pairs hold p8 or lie among p1, p3.
    density_6_2(chain, p1, p3, p5, p6, p7, p8, rest, work)
    add_pair_8_a(chain, PAIR_2_4, p4, p2, p1, p3, p5, p6, p7, p8, rest, term, work)
    exchange(chain.wiring[PAIR_2_4_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[ADD_PAIR_2_4], group, term)

    # The pair (p3, p4), added to the terms of ρ(p1, p2, p5, p6, p7, p8) whose pairs hold p8 or lie among p1, p2.
    density_6_2(chain, p1, p2, p5, p6, p7, p8, rest, work)
    add_pair_8_a(chain, PAIR_3_4, p4, p3, p1, p2, p5, p6, p7, p8, rest, term, work)
    exchange(chain.wiring[PAIR_3_4_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[PAIR_3_4_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[ADD_PAIR_3_4], group, term)

    # The terms in `group` all have p4 in one place, so it moves once for all of them.
    exchange(chain.wiring[PAIRS_TO_4_MOVE_4_PAST_1], chain, p1, p4, group)
    exchange(chain.wiring[PAIRS_TO_4_MOVE_4_PAST_2], chain, p2, p4, group)
    exchange(chain.wiring[PAIRS_TO_4_MOVE_4_PAST_3], chain, p3, p4, group)
    accumulate(chain.wiring[ADD_PAIRS_TO_4], total, group)

    # The pair (p1, p5), added to the terms of ρ(p2, p3, p4, p6, p7, p8) whose pairs hold p8 or lie among p2, p3, p4.
    density_6_3(chain, p2, p3, p4, p6, p7, p8, rest, work)
    add_pair_8_a(chain, PAIR_1_5, p5, p1, p2, p3, p4, p6, p7, p8, rest, group, work)

    # The pair (p2, p5), added to the terms of ρ(p1, p3, p4, p6, p7, p8) whose pairs hold p8 or lie among p1, p3, p4.
    density_6_3(chain, p1, p3, p4, p6, p7, p8, rest, work)
    add_pair_8_a(chain, PAIR_2_5, p5, p2, p1, p3, p4, p6, p7, p8, rest, term, work)
    exchange(chain.wiring[PAIR_2_5_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[ADD_PAIR_2_5], group, term)

    # The pair (p3, p5), added to the terms of ρ(p1, p2, p4, p6, p7, p8) whose pairs hold p8 or lie among p1, p2, p4.
    density_6_3(chain, p1, p2, p4, p6, p7, p8, rest, work)
    add_pair_8_a(chain, PAIR_3_5, p5, p3, p1, p2, p4, p6, p7, p8, rest, term, work)
    exchange(chain.wiring[PAIR_3_5_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[PAIR_3_5_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[ADD_PAIR_3_5], group, term)

    # The pair (p4, p5), added to the terms of ρ(p1, p2, p3, p6, p7, p8) whose pairs hold p8 or lie among p1, p2, p3.
    density_6_3(chain, p1, p2, p3, p6, p7, p8, rest, work)
    add_pair_8_a(chain, PAIR_4_5, p5, p4, p1, p2, p3, p6, p7, p8, rest, term, work)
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

    # The pair (p1, p6), added to the terms of ρ(p2, p3, p4, p5, p7, p8) whose pairs hold p8 or lie among p2, p3, p4, p5.
    density_6_4(chain, p2, p3, p4, p5, p7, p8, rest, work)
    add_pair_8_a(chain, PAIR_1_6, p6, p1, p2, p3, p4, p5, p7, p8, rest, group, work)

    # The pair (p2, p6), added to the terms of ρ(p1, p3, p4, p5, p7, p8) whose pairs hold p8 or lie among p1, p3, p4, p5.
    density_6_4(chain, p1, p3, p4, p5, p7, p8, rest, work)
    add_pair_8_a(chain, PAIR_2_6, p6, p2, p1, p3, p4, p5, p7, p8, rest, term, work)
    exchange(chain.wiring[PAIR_2_6_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[ADD_PAIR_2_6], group, term)

    # The pair (p3, p6), added to the terms of ρ(p1, p2, p4, p5, p7, p8) whose pairs hold p8 or lie among p1, p2, p4, p5.
    density_6_4(chain, p1, p2, p4, p5, p7, p8, rest, work)
    add_pair_8_a(chain, PAIR_3_6, p6, p3, p1, p2, p4, p5, p7, p8, rest, term, work)
    exchange(chain.wiring[PAIR_3_6_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[PAIR_3_6_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[ADD_PAIR_3_6], group, term)

    # The pair (p4, p6), added to the terms of ρ(p1, p2, p3, p5, p7, p8) whose pairs hold p8 or lie among p1, p2, p3, p5.
    density_6_4(chain, p1, p2, p3, p5, p7, p8, rest, work)
    add_pair_8_a(chain, PAIR_4_6, p6, p4, p1, p2, p3, p5, p7, p8, rest, term, work)
    exchange(chain.wiring[PAIR_4_6_MOVE_4_PAST_1], chain, p1, p4, term)
    exchange(chain.wiring[PAIR_4_6_MOVE_4_PAST_2], chain, p2, p4, term)
    exchange(chain.wiring[PAIR_4_6_MOVE_4_PAST_3], chain, p3, p4, term)
    accumulate(chain.wiring[ADD_PAIR_4_6], group, term)

    # The pair (p5, p6), added to the terms of ρ(p1, p2, p3, p4, p7, p8) whose pairs hold p8 or lie among p1, p2, p3, p4.
    density_6_4(chain, p1, p2, p3, p4, p7, p8, rest, work)
    add_pair_8_a(chain, PAIR_5_6, p6, p5, p1, p2, p3, p4, p7, p8, rest, term, work)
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

    # The pair (p1, p7), added to ρ(p2, p3, p4, p5, p6, p8).
    density_6_5(chain, p2, p3, p4, p5, p6, p8, rest, work)
    add_pair_8_a(chain, PAIR_1_7, p7, p1, p2, p3, p4, p5, p6, p8, rest, group, work)

    # The pair (p2, p7), added to ρ(p1, p3, p4, p5, p6, p8).
    density_6_5(chain, p1, p3, p4, p5, p6, p8, rest, work)
    add_pair_8_a(chain, PAIR_2_7, p7, p2, p1, p3, p4, p5, p6, p8, rest, term, work)
    exchange(chain.wiring[PAIR_2_7_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[ADD_PAIR_2_7], group, term)

    # The pair (p3, p7), added to ρ(p1, p2, p4, p5, p6, p8).
    density_6_5(chain, p1, p2, p4, p5, p6, p8, rest, work)
    add_pair_8_a(chain, PAIR_3_7, p7, p3, p1, p2, p4, p5, p6, p8, rest, term, work)
    exchange(chain.wiring[PAIR_3_7_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[PAIR_3_7_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[ADD_PAIR_3_7], group, term)

    # The pair (p4, p7), added to ρ(p1, p2, p3, p5, p6, p8).
    density_6_5(chain, p1, p2, p3, p5, p6, p8, rest, work)
    add_pair_8_a(chain, PAIR_4_7, p7, p4, p1, p2, p3, p5, p6, p8, rest, term, work)
    exchange(chain.wiring[PAIR_4_7_MOVE_4_PAST_1], chain, p1, p4, term)
    exchange(chain.wiring[PAIR_4_7_MOVE_4_PAST_2], chain, p2, p4, term)
    exchange(chain.wiring[PAIR_4_7_MOVE_4_PAST_3], chain, p3, p4, term)
    accumulate(chain.wiring[ADD_PAIR_4_7], group, term)

    # The pair (p5, p7), added to ρ(p1, p2, p3, p4, p6, p8).
    density_6_5(chain, p1, p2, p3, p4, p6, p8, rest, work)
    add_pair_8_a(chain, PAIR_5_7, p7, p5, p1, p2, p3, p4, p6, p8, rest, term, work)
    exchange(chain.wiring[PAIR_5_7_MOVE_5_PAST_1], chain, p1, p5, term)
    exchange(chain.wiring[PAIR_5_7_MOVE_5_PAST_2], chain, p2, p5, term)
    exchange(chain.wiring[PAIR_5_7_MOVE_5_PAST_3], chain, p3, p5, term)
    exchange(chain.wiring[PAIR_5_7_MOVE_5_PAST_4], chain, p4, p5, term)
    accumulate(chain.wiring[ADD_PAIR_5_7], group, term)

    # The pair (p6, p7), added to ρ(p1, p2, p3, p4, p5, p8).
    density_6_5(chain, p1, p2, p3, p4, p5, p8, rest, work)
    add_pair_8_a(chain, PAIR_6_7, p7, p6, p1, p2, p3, p4, p5, p8, rest, term, work)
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

    # The pair (p1, p8), added to the identity on p2, p3, p4, p5, p6, p7.
    rest[0] = one_of(rest) / 64
    add_pair_8_b(chain, PAIR_1_8, p8, p1, p2, p3, p4, p5, p6, p7, rest, group, work)

    # The pair (p2, p8), added to the identity on p1, p3, p4, p5, p6, p7.
    rest[0] = one_of(rest) / 64
    add_pair_8_b(chain, PAIR_2_8, p8, p2, p1, p3, p4, p5, p6, p7, rest, term, work)
    exchange(chain.wiring[PAIR_2_8_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[ADD_PAIR_2_8], group, term)

    # The pair (p3, p8), added to the identity on p1, p2, p4, p5, p6, p7.
    rest[0] = one_of(rest) / 64
    add_pair_8_b(chain, PAIR_3_8, p8, p3, p1, p2, p4, p5, p6, p7, rest, term, work)
    exchange(chain.wiring[PAIR_3_8_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[PAIR_3_8_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[ADD_PAIR_3_8], group, term)

    # The pair (p4, p8), added to the identity on p1, p2, p3, p5, p6, p7.
    rest[0] = one_of(rest) / 64
    add_pair_8_b(chain, PAIR_4_8, p8, p4, p1, p2, p3, p5, p6, p7, rest, term, work)
    exchange(chain.wiring[PAIR_4_8_MOVE_4_PAST_1], chain, p1, p4, term)
    exchange(chain.wiring[PAIR_4_8_MOVE_4_PAST_2], chain, p2, p4, term)
    exchange(chain.wiring[PAIR_4_8_MOVE_4_PAST_3], chain, p3, p4, term)
    accumulate(chain.wiring[ADD_PAIR_4_8], group, term)

    # The pair (p5, p8), added to the identity on p1, p2, p3, p4, p6, p7.
    rest[0] = one_of(rest) / 64
    add_pair_8_b(chain, PAIR_5_8, p8, p5, p1, p2, p3, p4, p6, p7, rest, term, work)
    exchange(chain.wiring[PAIR_5_8_MOVE_5_PAST_1], chain, p1, p5, term)
    exchange(chain.wiring[PAIR_5_8_MOVE_5_PAST_2], chain, p2, p5, term)
    exchange(chain.wiring[PAIR_5_8_MOVE_5_PAST_3], chain, p3, p5, term)
    exchange(chain.wiring[PAIR_5_8_MOVE_5_PAST_4], chain, p4, p5, term)
    accumulate(chain.wiring[ADD_PAIR_5_8], group, term)

    # The pair (p6, p8), added to the identity on p1, p2, p3, p4, p5, p7.
    rest[0] = one_of(rest) / 64
    add_pair_8_b(chain, PAIR_6_8, p8, p6, p1, p2, p3, p4, p5, p7, rest, term, work)
    exchange(chain.wiring[PAIR_6_8_MOVE_6_PAST_1], chain, p1, p6, term)
    exchange(chain.wiring[PAIR_6_8_MOVE_6_PAST_2], chain, p2, p6, term)
    exchange(chain.wiring[PAIR_6_8_MOVE_6_PAST_3], chain, p3, p6, term)
    exchange(chain.wiring[PAIR_6_8_MOVE_6_PAST_4], chain, p4, p6, term)
    exchange(chain.wiring[PAIR_6_8_MOVE_6_PAST_5], chain, p5, p6, term)
    accumulate(chain.wiring[ADD_PAIR_6_8], group, term)

    # The pair (p7, p8), added to the identity on p1, p2, p3, p4, p5, p6.
    rest[0] = one_of(rest) / 64
    add_pair_8_b(chain, PAIR_7_8, p8, p7, p1, p2, p3, p4, p5, p6, rest, term, work)
    exchange(chain.wiring[PAIR_7_8_MOVE_7_PAST_1], chain, p1, p7, term)
    exchange(chain.wiring[PAIR_7_8_MOVE_7_PAST_2], chain, p2, p7, term)
    exchange(chain.wiring[PAIR_7_8_MOVE_7_PAST_3], chain, p3, p7, term)
    exchange(chain.wiring[PAIR_7_8_MOVE_7_PAST_4], chain, p4, p7, term)
    exchange(chain.wiring[PAIR_7_8_MOVE_7_PAST_5], chain, p5, p7, term)
    exchange(chain.wiring[PAIR_7_8_MOVE_7_PAST_6], chain, p6, p7, term)
    accumulate(chain.wiring[ADD_PAIR_7_8], group, term)

    # The terms in `group` all have p8 in one place, so it moves once for all of them.
    exchange(chain.wiring[PAIRS_TO_8_MOVE_8_PAST_1], chain, p1, p8, group)
    exchange(chain.wiring[PAIRS_TO_8_MOVE_8_PAST_2], chain, p2, p8, group)
    exchange(chain.wiring[PAIRS_TO_8_MOVE_8_PAST_3], chain, p3, p8, group)
    exchange(chain.wiring[PAIRS_TO_8_MOVE_8_PAST_4], chain, p4, p8, group)
    exchange(chain.wiring[PAIRS_TO_8_MOVE_8_PAST_5], chain, p5, p8, group)
    exchange(chain.wiring[PAIRS_TO_8_MOVE_8_PAST_6], chain, p6, p8, group)
    exchange(chain.wiring[PAIRS_TO_8_MOVE_8_PAST_7], chain, p7, p8, group)
    accumulate(chain.wiring[ADD_PAIRS_TO_8], total, group)

    # The term without a pair.
    group[0] = one_of(group) / 256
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
def density_6_5(chain, p1, p2, p3, p4, p5, p6, total, work):
    """total = ρ(p1, p2, p3, p4, p5, p6)."""
    rest, group, term, work = work, work[14:], work[146:], work[278:]

    # The pair (p1, p2), added to the terms of ρ(p3, p4, p5, p6) whose pairs hold p6.
    density_4_1(chain, p3, p4, p5, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_5_PAIR_1_2, p2, p1, p3, p4, p5, p6, rest, total, work)
    exchange(chain.wiring[DENSITY_6_5_PAIR_1_2_MOVE_2_PAST_1], chain, p1, p2, total)

    # The pair (p1, p3), added to the terms of ρ(p2, p4, p5, p6) whose pairs hold p6.
    density_4_1(chain, p2, p4, p5, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_5_PAIR_1_3, p3, p1, p2, p4, p5, p6, rest, group, work)

    # The pair (p2, p3), added to the terms of ρ(p1, p4, p5, p6) whose pairs hold p6.
    density_4_1(chain, p1, p4, p5, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_5_PAIR_2_3, p3, p2, p1, p4, p5, p6, rest, term, work)
    exchange(chain.wiring[DENSITY_6_5_PAIR_2_3_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[DENSITY_6_5_ADD_PAIR_2_3], group, term)

    # The terms in `group` all have p3 in one place, so it moves once for all of them.
    exchange(chain.wiring[DENSITY_6_5_PAIRS_TO_3_MOVE_3_PAST_1], chain, p1, p3, group)
    exchange(chain.wiring[DENSITY_6_5_PAIRS_TO_3_MOVE_3_PAST_2], chain, p2, p3, group)
    accumulate(chain.wiring[DENSITY_6_5_ADD_PAIRS_TO_3], total, group)

    # The pair (p1, p4), added to the terms of ρ(p2, p3, p5, p6) whose pairs hold p6 or lie among p2, p3.
    density_4_2(chain, p2, p3, p5, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_5_PAIR_1_4, p4, p1, p2, p3, p5, p6, rest, group, work)

    # The pair (p2, p4), added to the terms of ρ(p1, p3, p5, p6) whose pairs hold p6 or lie among p1, p3.
    density_4_2(chain, p1, p3, p5, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_5_PAIR_2_4, p4, p2, p1, p3, p5, p6, rest, term, work)
    exchange(chain.wiring[DENSITY_6_5_PAIR_2_4_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[DENSITY_6_5_ADD_PAIR_2_4], group, term)

    # The pair (p3, p4), added to the terms of ρ(p1, p2, p5, p6) whose pairs hold p6 or lie among p1, p2.
    density_4_2(chain, p1, p2, p5, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_5_PAIR_3_4, p4, p3, p1, p2, p5, p6, rest, term, work)
    exchange(chain.wiring[DENSITY_6_5_PAIR_3_4_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[DENSITY_6_5_PAIR_3_4_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[DENSITY_6_5_ADD_PAIR_3_4], group, term)

    # The terms in `group` all have p4 in one place, so it moves once for all of them.
    exchange(chain.wiring[DENSITY_6_5_PAIRS_TO_4_MOVE_4_PAST_1], chain, p1, p4, group)
    exchange(chain.wiring[DENSITY_6_5_PAIRS_TO_4_MOVE_4_PAST_2], chain, p2, p4, group)
    exchange(chain.wiring[DENSITY_6_5_PAIRS_TO_4_MOVE_4_PAST_3], chain, p3, p4, group)
    accumulate(chain.wiring[DENSITY_6_5_ADD_PAIRS_TO_4], total, group)

    # The pair (p1, p5), added to ρ(p2, p3, p4, p6).
    density_4_3(chain, p2, p3, p4, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_5_PAIR_1_5, p5, p1, p2, p3, p4, p6, rest, group, work)

    # The pair (p2, p5), added to ρ(p1, p3, p4, p6).
    density_4_3(chain, p1, p3, p4, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_5_PAIR_2_5, p5, p2, p1, p3, p4, p6, rest, term, work)
    exchange(chain.wiring[DENSITY_6_5_PAIR_2_5_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[DENSITY_6_5_ADD_PAIR_2_5], group, term)

    # The pair (p3, p5), added to ρ(p1, p2, p4, p6).
    density_4_3(chain, p1, p2, p4, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_5_PAIR_3_5, p5, p3, p1, p2, p4, p6, rest, term, work)
    exchange(chain.wiring[DENSITY_6_5_PAIR_3_5_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[DENSITY_6_5_PAIR_3_5_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[DENSITY_6_5_ADD_PAIR_3_5], group, term)

    # The pair (p4, p5), added to ρ(p1, p2, p3, p6).
    density_4_3(chain, p1, p2, p3, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_5_PAIR_4_5, p5, p4, p1, p2, p3, p6, rest, term, work)
    exchange(chain.wiring[DENSITY_6_5_PAIR_4_5_MOVE_4_PAST_1], chain, p1, p4, term)
    exchange(chain.wiring[DENSITY_6_5_PAIR_4_5_MOVE_4_PAST_2], chain, p2, p4, term)
    exchange(chain.wiring[DENSITY_6_5_PAIR_4_5_MOVE_4_PAST_3], chain, p3, p4, term)
    accumulate(chain.wiring[DENSITY_6_5_ADD_PAIR_4_5], group, term)

    # The terms in `group` all have p5 in one place, so it moves once for all of them.
    exchange(chain.wiring[DENSITY_6_5_PAIRS_TO_5_MOVE_5_PAST_1], chain, p1, p5, group)
    exchange(chain.wiring[DENSITY_6_5_PAIRS_TO_5_MOVE_5_PAST_2], chain, p2, p5, group)
    exchange(chain.wiring[DENSITY_6_5_PAIRS_TO_5_MOVE_5_PAST_3], chain, p3, p5, group)
    exchange(chain.wiring[DENSITY_6_5_PAIRS_TO_5_MOVE_5_PAST_4], chain, p4, p5, group)
    accumulate(chain.wiring[DENSITY_6_5_ADD_PAIRS_TO_5], total, group)

    # The pair (p1, p6), added to the identity on p2, p3, p4, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_5_PAIR_1_6, p6, p1, p2, p3, p4, p5, rest, group, work)

    # The pair (p2, p6), added to the identity on p1, p3, p4, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_5_PAIR_2_6, p6, p2, p1, p3, p4, p5, rest, term, work)
    exchange(chain.wiring[DENSITY_6_5_PAIR_2_6_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[DENSITY_6_5_ADD_PAIR_2_6], group, term)

    # The pair (p3, p6), added to the identity on p1, p2, p4, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_5_PAIR_3_6, p6, p3, p1, p2, p4, p5, rest, term, work)
    exchange(chain.wiring[DENSITY_6_5_PAIR_3_6_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[DENSITY_6_5_PAIR_3_6_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[DENSITY_6_5_ADD_PAIR_3_6], group, term)

    # The pair (p4, p6), added to the identity on p1, p2, p3, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_5_PAIR_4_6, p6, p4, p1, p2, p3, p5, rest, term, work)
    exchange(chain.wiring[DENSITY_6_5_PAIR_4_6_MOVE_4_PAST_1], chain, p1, p4, term)
    exchange(chain.wiring[DENSITY_6_5_PAIR_4_6_MOVE_4_PAST_2], chain, p2, p4, term)
    exchange(chain.wiring[DENSITY_6_5_PAIR_4_6_MOVE_4_PAST_3], chain, p3, p4, term)
    accumulate(chain.wiring[DENSITY_6_5_ADD_PAIR_4_6], group, term)

    # The pair (p5, p6), added to the identity on p1, p2, p3, p4.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_5_PAIR_5_6, p6, p5, p1, p2, p3, p4, rest, term, work)
    exchange(chain.wiring[DENSITY_6_5_PAIR_5_6_MOVE_5_PAST_1], chain, p1, p5, term)
    exchange(chain.wiring[DENSITY_6_5_PAIR_5_6_MOVE_5_PAST_2], chain, p2, p5, term)
    exchange(chain.wiring[DENSITY_6_5_PAIR_5_6_MOVE_5_PAST_3], chain, p3, p5, term)
    exchange(chain.wiring[DENSITY_6_5_PAIR_5_6_MOVE_5_PAST_4], chain, p4, p5, term)
    accumulate(chain.wiring[DENSITY_6_5_ADD_PAIR_5_6], group, term)

    # The terms in `group` all have p6 in one place, so it moves once for all of them.
    exchange(chain.wiring[DENSITY_6_5_PAIRS_TO_6_MOVE_6_PAST_1], chain, p1, p6, group)
    exchange(chain.wiring[DENSITY_6_5_PAIRS_TO_6_MOVE_6_PAST_2], chain, p2, p6, group)
    exchange(chain.wiring[DENSITY_6_5_PAIRS_TO_6_MOVE_6_PAST_3], chain, p3, p6, group)
    exchange(chain.wiring[DENSITY_6_5_PAIRS_TO_6_MOVE_6_PAST_4], chain, p4, p6, group)
    exchange(chain.wiring[DENSITY_6_5_PAIRS_TO_6_MOVE_6_PAST_5], chain, p5, p6, group)
    accumulate(chain.wiring[DENSITY_6_5_ADD_PAIRS_TO_6], total, group)

    # The term without a pair.
    group[0] = one_of(group) / 64
    accumulate(chain.wiring[DENSITY_6_5_ADD_IDENTITY], total, group)


@kernel
def density_6_4(chain, p1, p2, p3, p4, p5, p6, total, work):
    """total = the terms of ρ(p1, p2, p3, p4, p5, p6) whose pairs hold p6 or lie among p1, p2, p3, p4."""
    rest, group, term, work = work, work[14:], work[146:], work[278:]

    # The pair (p1, p2), added to the terms of ρ(p3, p4, p5, p6) whose pairs hold p6.
    density_4_1(chain, p3, p4, p5, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_4_PAIR_1_2, p2, p1, p3, p4, p5, p6, rest, total, work)
    exchange(chain.wiring[DENSITY_6_4_PAIR_1_2_MOVE_2_PAST_1], chain, p1, p2, total)

    # The pair (p1, p3), added to the terms of ρ(p2, p4, p5, p6) whose pairs hold p6.
    density_4_1(chain, p2, p4, p5, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_4_PAIR_1_3, p3, p1, p2, p4, p5, p6, rest, group, work)

    # The pair (p2, p3), added to the terms of ρ(p1, p4, p5, p6) whose pairs hold p6.
    density_4_1(chain, p1, p4, p5, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_4_PAIR_2_3, p3, p2, p1, p4, p5, p6, rest, term, work)
    exchange(chain.wiring[DENSITY_6_4_PAIR_2_3_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[DENSITY_6_4_ADD_PAIR_2_3], group, term)

    # The terms in `group` all have p3 in one place, so it moves once for all of them.
    exchange(chain.wiring[DENSITY_6_4_PAIRS_TO_3_MOVE_3_PAST_1], chain, p1, p3, group)
    exchange(chain.wiring[DENSITY_6_4_PAIRS_TO_3_MOVE_3_PAST_2], chain, p2, p3, group)
    accumulate(chain.wiring[DENSITY_6_4_ADD_PAIRS_TO_3], total, group)

    # The pair (p1, p4), added to the terms of ρ(p2, p3, p5, p6) whose pairs hold p6 or lie among p2, p3.
    density_4_2(chain, p2, p3, p5, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_4_PAIR_1_4, p4, p1, p2, p3, p5, p6, rest, group, work)

    # The pair (p2, p4), added to the terms of ρ(p1, p3, p5, p6) whose pairs hold p6 or lie among p1, p3.
    density_4_2(chain, p1, p3, p5, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_4_PAIR_2_4, p4, p2, p1, p3, p5, p6, rest, term, work)
    exchange(chain.wiring[DENSITY_6_4_PAIR_2_4_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[DENSITY_6_4_ADD_PAIR_2_4], group, term)

    # The pair (p3, p4), added to the terms of ρ(p1, p2, p5, p6) whose pairs hold p6 or lie among p1, p2.
    density_4_2(chain, p1, p2, p5, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_4_PAIR_3_4, p4, p3, p1, p2, p5, p6, rest, term, work)
    exchange(chain.wiring[DENSITY_6_4_PAIR_3_4_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[DENSITY_6_4_PAIR_3_4_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[DENSITY_6_4_ADD_PAIR_3_4], group, term)

    # The terms in `group` all have p4 in one place, so it moves once for all of them.
    exchange(chain.wiring[DENSITY_6_4_PAIRS_TO_4_MOVE_4_PAST_1], chain, p1, p4, group)
    exchange(chain.wiring[DENSITY_6_4_PAIRS_TO_4_MOVE_4_PAST_2], chain, p2, p4, group)
    exchange(chain.wiring[DENSITY_6_4_PAIRS_TO_4_MOVE_4_PAST_3], chain, p3, p4, group)
    accumulate(chain.wiring[DENSITY_6_4_ADD_PAIRS_TO_4], total, group)

    # The pair (p1, p6), added to the identity on p2, p3, p4, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_4_PAIR_1_6, p6, p1, p2, p3, p4, p5, rest, group, work)

    # The pair (p2, p6), added to the identity on p1, p3, p4, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_4_PAIR_2_6, p6, p2, p1, p3, p4, p5, rest, term, work)
    exchange(chain.wiring[DENSITY_6_4_PAIR_2_6_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[DENSITY_6_4_ADD_PAIR_2_6], group, term)

    # The pair (p3, p6), added to the identity on p1, p2, p4, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_4_PAIR_3_6, p6, p3, p1, p2, p4, p5, rest, term, work)
    exchange(chain.wiring[DENSITY_6_4_PAIR_3_6_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[DENSITY_6_4_PAIR_3_6_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[DENSITY_6_4_ADD_PAIR_3_6], group, term)

    # The pair (p4, p6), added to the identity on p1, p2, p3, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_4_PAIR_4_6, p6, p4, p1, p2, p3, p5, rest, term, work)
    exchange(chain.wiring[DENSITY_6_4_PAIR_4_6_MOVE_4_PAST_1], chain, p1, p4, term)
    exchange(chain.wiring[DENSITY_6_4_PAIR_4_6_MOVE_4_PAST_2], chain, p2, p4, term)
    exchange(chain.wiring[DENSITY_6_4_PAIR_4_6_MOVE_4_PAST_3], chain, p3, p4, term)
    accumulate(chain.wiring[DENSITY_6_4_ADD_PAIR_4_6], group, term)

    # The pair (p5, p6), added to the identity on p1, p2, p3, p4.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_4_PAIR_5_6, p6, p5, p1, p2, p3, p4, rest, term, work)
    exchange(chain.wiring[DENSITY_6_4_PAIR_5_6_MOVE_5_PAST_1], chain, p1, p5, term)
    exchange(chain.wiring[DENSITY_6_4_PAIR_5_6_MOVE_5_PAST_2], chain, p2, p5, term)
    exchange(chain.wiring[DENSITY_6_4_PAIR_5_6_MOVE_5_PAST_3], chain, p3, p5, term)
    exchange(chain.wiring[DENSITY_6_4_PAIR_5_6_MOVE_5_PAST_4], chain, p4, p5, term)
    accumulate(chain.wiring[DENSITY_6_4_ADD_PAIR_5_6], group, term)

    # The terms in `group` all have p6 in one place, so it moves once for all of them.
    exchange(chain.wiring[DENSITY_6_4_PAIRS_TO_6_MOVE_6_PAST_1], chain, p1, p6, group)
    exchange(chain.wiring[DENSITY_6_4_PAIRS_TO_6_MOVE_6_PAST_2], chain, p2, p6, group)
    exchange(chain.wiring[DENSITY_6_4_PAIRS_TO_6_MOVE_6_PAST_3], chain, p3, p6, group)
    exchange(chain.wiring[DENSITY_6_4_PAIRS_TO_6_MOVE_6_PAST_4], chain, p4, p6, group)
    exchange(chain.wiring[DENSITY_6_4_PAIRS_TO_6_MOVE_6_PAST_5], chain, p5, p6, group)
    accumulate(chain.wiring[DENSITY_6_4_ADD_PAIRS_TO_6], total, group)

    # The term without a pair.
    group[0] = one_of(group) / 64
    accumulate(chain.wiring[DENSITY_6_4_ADD_IDENTITY], total, group)


@kernel
def density_6_3(chain, p1, p2, p3, p4, p5, p6, total, work):
    """total = the terms of ρ(p1, p2, p3, p4, p5, p6) whose pairs hold p6 or lie among p1, p2, p3."""
    rest, group, term, work = work, work[14:], work[146:], work[278:]

    # The pair (p1, p2), added to the terms of ρ(p3, p4, p5, p6) whose pairs hold p6.
    density_4_1(chain, p3, p4, p5, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_3_PAIR_1_2, p2, p1, p3, p4, p5, p6, rest, total, work)
    exchange(chain.wiring[DENSITY_6_3_PAIR_1_2_MOVE_2_PAST_1], chain, p1, p2, total)

    # The pair (p1, p3), added to the terms of ρ(p2, p4, p5, p6) whose pairs hold p6.
    density_4_1(chain, p2, p4, p5, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_3_PAIR_1_3, p3, p1, p2, p4, p5, p6, rest, group, work)

    # The pair (p2, p3), added to the terms of ρ(p1, p4, p5, p6) whose pairs hold p6.
    density_4_1(chain, p1, p4, p5, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_3_PAIR_2_3, p3, p2, p1, p4, p5, p6, rest, term, work)
    exchange(chain.wiring[DENSITY_6_3_PAIR_2_3_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[DENSITY_6_3_ADD_PAIR_2_3], group, term)

    # The terms in `group` all have p3 in one place, so it moves once for all of them.
    exchange(chain.wiring[DENSITY_6_3_PAIRS_TO_3_MOVE_3_PAST_1], chain, p1, p3, group)
    exchange(chain.wiring[DENSITY_6_3_PAIRS_TO_3_MOVE_3_PAST_2], chain, p2, p3, group)
    accumulate(chain.wiring[DENSITY_6_3_ADD_PAIRS_TO_3], total, group)

    # The pair (p1, p6), added to the identity on p2, p3, p4, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_3_PAIR_1_6, p6, p1, p2, p3, p4, p5, rest, group, work)

    # The pair (p2, p6), added to the identity on p1, p3, p4, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_3_PAIR_2_6, p6, p2, p1, p3, p4, p5, rest, term, work)
    exchange(chain.wiring[DENSITY_6_3_PAIR_2_6_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[DENSITY_6_3_ADD_PAIR_2_6], group, term)

    # The pair (p3, p6), added to the identity on p1, p2, p4, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_3_PAIR_3_6, p6, p3, p1, p2, p4, p5, rest, term, work)
    exchange(chain.wiring[DENSITY_6_3_PAIR_3_6_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[DENSITY_6_3_PAIR_3_6_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[DENSITY_6_3_ADD_PAIR_3_6], group, term)

    # The pair (p4, p6), added to the identity on p1, p2, p3, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_3_PAIR_4_6, p6, p4, p1, p2, p3, p5, rest, term, work)
    exchange(chain.wiring[DENSITY_6_3_PAIR_4_6_MOVE_4_PAST_1], chain, p1, p4, term)
    exchange(chain.wiring[DENSITY_6_3_PAIR_4_6_MOVE_4_PAST_2], chain, p2, p4, term)
    exchange(chain.wiring[DENSITY_6_3_PAIR_4_6_MOVE_4_PAST_3], chain, p3, p4, term)
    accumulate(chain.wiring[DENSITY_6_3_ADD_PAIR_4_6], group, term)

    # The pair (p5, p6), added to the identity on p1, p2, p3, p4.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_3_PAIR_5_6, p6, p5, p1, p2, p3, p4, rest, term, work)
    exchange(chain.wiring[DENSITY_6_3_PAIR_5_6_MOVE_5_PAST_1], chain, p1, p5, term)
    exchange(chain.wiring[DENSITY_6_3_PAIR_5_6_MOVE_5_PAST_2], chain, p2, p5, term)
    exchange(chain.wiring[DENSITY_6_3_PAIR_5_6_MOVE_5_PAST_3], chain, p3, p5, term)
    exchange(chain.wiring[DENSITY_6_3_PAIR_5_6_MOVE_5_PAST_4], chain, p4, p5, term)
    accumulate(chain.wiring[DENSITY_6_3_ADD_PAIR_5_6], group, term)

    # The terms in `group` all have p6 in one place, so it moves once for all of them.
    exchange(chain.wiring[DENSITY_6_3_PAIRS_TO_6_MOVE_6_PAST_1], chain, p1, p6, group)
    exchange(chain.wiring[DENSITY_6_3_PAIRS_TO_6_MOVE_6_PAST_2], chain, p2, p6, group)
    exchange(chain.wiring[DENSITY_6_3_PAIRS_TO_6_MOVE_6_PAST_3], chain, p3, p6, group)
    exchange(chain.wiring[DENSITY_6_3_PAIRS_TO_6_MOVE_6_PAST_4], chain, p4, p6, group)
    exchange(chain.wiring[DENSITY_6_3_PAIRS_TO_6_MOVE_6_PAST_5], chain, p5, p6, group)
    accumulate(chain.wiring[DENSITY_6_3_ADD_PAIRS_TO_6], total, group)

    # The term without a pair.
    group[0] = one_of(group) / 64
    accumulate(chain.wiring[DENSITY_6_3_ADD_IDENTITY], total, group)


@kernel
def density_6_2(chain, p1, p2, p3, p4, p5, p6, total, work):
    """total = the terms of ρ(p1, p2, p3, p4, p5, p6) whose pairs hold p6 or lie among p1, p2."""
    rest, group, term, work = work, work[14:], work[146:], work[278:]

    # The pair (p1, p2), added to the terms of ρ(p3, p4, p5, p6) whose pairs hold p6.
    density_4_1(chain, p3, p4, p5, p6, rest, work)
    add_pair_6_b(chain, DENSITY_6_2_PAIR_1_2, p2, p1, p3, p4, p5, p6, rest, total, work)
    exchange(chain.wiring[DENSITY_6_2_PAIR_1_2_MOVE_2_PAST_1], chain, p1, p2, total)

    # The pair (p1, p6), added to the identity on p2, p3, p4, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_2_PAIR_1_6, p6, p1, p2, p3, p4, p5, rest, group, work)

    # The pair (p2, p6), added to the identity on p1, p3, p4, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_2_PAIR_2_6, p6, p2, p1, p3, p4, p5, rest, term, work)
    exchange(chain.wiring[DENSITY_6_2_PAIR_2_6_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[DENSITY_6_2_ADD_PAIR_2_6], group, term)

    # The pair (p3, p6), added to the identity on p1, p2, p4, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_2_PAIR_3_6, p6, p3, p1, p2, p4, p5, rest, term, work)
    exchange(chain.wiring[DENSITY_6_2_PAIR_3_6_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[DENSITY_6_2_PAIR_3_6_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[DENSITY_6_2_ADD_PAIR_3_6], group, term)

    # The pair (p4, p6), added to the identity on p1, p2, p3, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_2_PAIR_4_6, p6, p4, p1, p2, p3, p5, rest, term, work)
    exchange(chain.wiring[DENSITY_6_2_PAIR_4_6_MOVE_4_PAST_1], chain, p1, p4, term)
    exchange(chain.wiring[DENSITY_6_2_PAIR_4_6_MOVE_4_PAST_2], chain, p2, p4, term)
    exchange(chain.wiring[DENSITY_6_2_PAIR_4_6_MOVE_4_PAST_3], chain, p3, p4, term)
    accumulate(chain.wiring[DENSITY_6_2_ADD_PAIR_4_6], group, term)

    # The pair (p5, p6), added to the identity on p1, p2, p3, p4.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_2_PAIR_5_6, p6, p5, p1, p2, p3, p4, rest, term, work)
    exchange(chain.wiring[DENSITY_6_2_PAIR_5_6_MOVE_5_PAST_1], chain, p1, p5, term)
    exchange(chain.wiring[DENSITY_6_2_PAIR_5_6_MOVE_5_PAST_2], chain, p2, p5, term)
    exchange(chain.wiring[DENSITY_6_2_PAIR_5_6_MOVE_5_PAST_3], chain, p3, p5, term)
    exchange(chain.wiring[DENSITY_6_2_PAIR_5_6_MOVE_5_PAST_4], chain, p4, p5, term)
    accumulate(chain.wiring[DENSITY_6_2_ADD_PAIR_5_6], group, term)

    # The terms in `group` all have p6 in one place, so it moves once for all of them.
    exchange(chain.wiring[DENSITY_6_2_PAIRS_TO_6_MOVE_6_PAST_1], chain, p1, p6, group)
    exchange(chain.wiring[DENSITY_6_2_PAIRS_TO_6_MOVE_6_PAST_2], chain, p2, p6, group)
    exchange(chain.wiring[DENSITY_6_2_PAIRS_TO_6_MOVE_6_PAST_3], chain, p3, p6, group)
    exchange(chain.wiring[DENSITY_6_2_PAIRS_TO_6_MOVE_6_PAST_4], chain, p4, p6, group)
    exchange(chain.wiring[DENSITY_6_2_PAIRS_TO_6_MOVE_6_PAST_5], chain, p5, p6, group)
    accumulate(chain.wiring[DENSITY_6_2_ADD_PAIRS_TO_6], total, group)

    # The term without a pair.
    group[0] = one_of(group) / 64
    accumulate(chain.wiring[DENSITY_6_2_ADD_IDENTITY], total, group)


@kernel
def density_6_1(chain, p1, p2, p3, p4, p5, p6, total, work):
    """total = the terms of ρ(p1, p2, p3, p4, p5, p6) whose pairs hold p6."""
    rest, group, work = work, work[14:], work[146:]

    # The pair (p1, p6), added to the identity on p2, p3, p4, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_1_PAIR_1_6, p6, p1, p2, p3, p4, p5, rest, total, work)

    # The pair (p2, p6), added to the identity on p1, p3, p4, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_1_PAIR_2_6, p6, p2, p1, p3, p4, p5, rest, group, work)
    exchange(chain.wiring[DENSITY_6_1_PAIR_2_6_MOVE_2_PAST_1], chain, p1, p2, group)
    accumulate(chain.wiring[DENSITY_6_1_ADD_PAIR_2_6], total, group)

    # The pair (p3, p6), added to the identity on p1, p2, p4, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_1_PAIR_3_6, p6, p3, p1, p2, p4, p5, rest, group, work)
    exchange(chain.wiring[DENSITY_6_1_PAIR_3_6_MOVE_3_PAST_1], chain, p1, p3, group)
    exchange(chain.wiring[DENSITY_6_1_PAIR_3_6_MOVE_3_PAST_2], chain, p2, p3, group)
    accumulate(chain.wiring[DENSITY_6_1_ADD_PAIR_3_6], total, group)

    # The pair (p4, p6), added to the identity on p1, p2, p3, p5.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_1_PAIR_4_6, p6, p4, p1, p2, p3, p5, rest, group, work)
    exchange(chain.wiring[DENSITY_6_1_PAIR_4_6_MOVE_4_PAST_1], chain, p1, p4, group)
    exchange(chain.wiring[DENSITY_6_1_PAIR_4_6_MOVE_4_PAST_2], chain, p2, p4, group)
    exchange(chain.wiring[DENSITY_6_1_PAIR_4_6_MOVE_4_PAST_3], chain, p3, p4, group)
    accumulate(chain.wiring[DENSITY_6_1_ADD_PAIR_4_6], total, group)

    # The pair (p5, p6), added to the identity on p1, p2, p3, p4.
    rest[0] = one_of(rest) / 16
    add_pair_6_a(chain, DENSITY_6_1_PAIR_5_6, p6, p5, p1, p2, p3, p4, rest, group, work)
    exchange(chain.wiring[DENSITY_6_1_PAIR_5_6_MOVE_5_PAST_1], chain, p1, p5, group)
    exchange(chain.wiring[DENSITY_6_1_PAIR_5_6_MOVE_5_PAST_2], chain, p2, p5, group)
    exchange(chain.wiring[DENSITY_6_1_PAIR_5_6_MOVE_5_PAST_3], chain, p3, p5, group)
    exchange(chain.wiring[DENSITY_6_1_PAIR_5_6_MOVE_5_PAST_4], chain, p4, p5, group)
    accumulate(chain.wiring[DENSITY_6_1_ADD_PAIR_5_6], total, group)

    # The terms in `total` all have p6 in one place, so it moves once for all of them.
    exchange(chain.wiring[DENSITY_6_1_PAIRS_TO_6_MOVE_6_PAST_1], chain, p1, p6, total)
    exchange(chain.wiring[DENSITY_6_1_PAIRS_TO_6_MOVE_6_PAST_2], chain, p2, p6, total)
    exchange(chain.wiring[DENSITY_6_1_PAIRS_TO_6_MOVE_6_PAST_3], chain, p3, p6, total)
    exchange(chain.wiring[DENSITY_6_1_PAIRS_TO_6_MOVE_6_PAST_4], chain, p4, p6, total)
    exchange(chain.wiring[DENSITY_6_1_PAIRS_TO_6_MOVE_6_PAST_5], chain, p5, p6, total)

    # The term without a pair.
    group[0] = one_of(group) / 64
    accumulate(chain.wiring[DENSITY_6_1_ADD_IDENTITY], total, group)


@kernel
def density_4_3(chain, p1, p2, p3, p4, total, work):
    """total = ρ(p1, p2, p3, p4)."""
    s = chain.s
    omega = chain.omega
    one = one_of(total)
    d12 = chain.difference[p1, p2]
    d13 = chain.difference[p1, p3]
    d14 = chain.difference[p1, p4]
    d23 = chain.difference[p2, p3]
    d24 = chain.difference[p2, p4]
    d34 = chain.difference[p3, p4]
    w12 = omega[p1, p2] / (d13 * d14 * d23 * d24)
    w12_34 = omega[p1, p2] * omega[p3, p4] / (d13 * d14 * d23 * d24)
    w13 = -omega[p1, p3] / (d12 * d14 * d23 * d34)
    w13_24 = -omega[p1, p3] * omega[p2, p4] / (d12 * d14 * d23 * d34)
    w14 = omega[p1, p4] / (d12 * d13 * d24 * d34)
    w14_23 = omega[p1, p4] * omega[p2, p3] / (d12 * d13 * d24 * d34)
    w23 = omega[p2, p3] / (d12 * d13 * d24 * d34)
    w24 = -omega[p2, p4] / (d12 * d14 * d23 * d34)
    w34 = omega[p3, p4] / (d13 * d14 * d23 * d24)

    t0 = d23 + d34
    t1 = d13 * d23
    t2 = w34 * (d13 + d34)
    t3 = w23 * (d12 + d23)
    t4 = d12 * t3
    t5 = d34 * d34
    t6 = s - d24 * d34
    t7 = t5 + t6
    t8 = d12 + d24
    t9 = d12 * t8
    t10 = d34 * t0
    t11 = d12 * d23
    t12 = -d34
    t13 = d14 * d34
    t14 = 2 * d34
    t15 = w24 * (d24 - t14)
    t16 = 3 * one * s
    t17 = t16 * w23
    t18 = d23 * d23
    t19 = s + t18
    t20 = 3 * w12 * (t11 + t19)
    t21 = 3 * w13 * (t19 - t1)
    t22 = 3 * w24
    t23 = d24 * d24
    t24 = 3 * w34
    t25 = 2 * one * s
    t26 = d12 * d24
    t27 = 2 * d23
    t28 = w12_34 * (d24 * t27 + t11 + t25 + t26)
    t29 = 2 * t28
    t30 = -t25
    t31 = d13 * d34 - d23 * t14 - t1 - t30
    t32 = 2 * w14_23
    t33 = -d12 * d14
    t34 = d12 * d12
    t35 = s + t34
    t36 = -t33 - t35
    t37 = d13 * d13
    t38 = -d13 * d14
    t39 = -s - t37 - t38
    t40 = t16 * w14
    t41 = t8 * w12
    t42 = -d14
    t43 = d13 + t42
    t44 = d14 * t43 * w13
    t45 = d23 * t17
    t46 = t16 * w12 * (d12 + t27)
    t47 = -2 * d13 - t42
    t48 = 3 * w14
    t49 = -d24
    t50 = d23 + t49
    t51 = d12 * d13
    t52 = -t25 - t33 - t38 - 2 * t51
    t53 = -t43 * t52
    t54 = -d13
    t55 = d13 * d14
    t56 = s * t55
    t57 = -one * s
    t58 = (t34 + t57) * (t5 + t57)
    t59 = s * t34
    t60 = s * t37
    t61 = d14 * d14
    t62 = s * t61
    t63 = t34 * t55
    t64 = t34 * t37
    t65 = t34 * t61
    t66 = t51 * t61
    t67 = 3 * t66
    t68 = d12 * d14
    t69 = t37 * t68
    t70 = 3 * t69
    t71 = t37 * t61
    t72 = t16 * w13 * (d13 - t27)
    t73 = t16 * w34
    t74 = 2 * d12
    t75 = t28 * t74
    t76 = t74 * w13_24 * (t30 + t51 + t55 - 2 * t68)
    t77 = t74 * w14_23
    t78 = -t42 - t74
    t79 = -4 * one * s
    t80 = t34 + t79
    t81 = 9 * one * s
    t82 = t37 + t79
    t83 = 18 * one * s
    t84 = 6 * t71 + 16 - 10 * t56 - 4 * t59 - 4 * t60 - 4 * t62 - 5 * t63

    # the identity
    total[0] = one / 16

    # σ3·σ4
    total[1] = s * t0 * t1 * t2 / 24

    # σ2·σ4
    total[2] = (d13 * t2 + s * t7 * t9 * w24 + t4) / 24

    # σ2·σ3
    total[3] = s * t10 * t4 / 24

    # −i σ2·(σ3 × σ4)
    total[4] = (t11 * t3 + t13 * w34 * (-d14 - t12) + t15 * t9) / 48

    # σ1·σ4
    total[5] = (
        t17
        + t20
        + t21
        + t22 * t7
        + t24 * (t23 + t6)
        + t29
        + 2 * t31 * w13_24
        + t32 * (2 * d24 * d34 - d14 * d24 - t13 - t30)
        + t36 * t39 * t40
    ) / 72

    # σ1·σ3
    total[6] = (d24 * t41 + s * t44 * (d12 * d13 - t35) + t10 * w23) / 24

    # −i σ1·(σ3 × σ4)
    total[7] = (
        d13 * t21
        + d34 * t24 * (-d23 * d34 - t19)
        + t15 * t16
        + t29 * t50
        + t32 * t53
        + t36 * t47 * t48
        + t45
        + t46
        - t14 * t31 * w13_24
    ) / 144

    # σ1·σ2
    total[8] = t56 * w12 * (d12 + t42) * (d12 + t54) / 24

    # σ1 σ2 σ3 σ4, coupled through spin 0
    total[9] = (
        t58 * w13_24
        + t58 * w14_23
        + w12_34 * (t25 * t55 + t63 + t64 + t65 + 3 * t71 + 1 - t59 - t60 - t62 - t67 - t70)
    ) / 108

    # −i σ1·(σ2 × σ4)
    total[10] = (
        d12 * t20
        + d24 * t22 * (d23 * d24 - t19)
        + t39 * t48 * t78
        + t72
        + t73 * (-2 * d24 - t12)
        + t75
        - t45
        - t52 * t77
        - t76
    ) / 144

    # −i σ1·(σ2 × σ3)
    total[11] = (d23 * d24 * t50 * w23 + t26 * t41 + t44 * (-t54 - t74)) / 48

    # σ1 σ2 σ3 σ4, coupled through spin 1
    total[12] = (
        d12 * t46
        + d13 * t72
        + d24 * t16 * w24 * (-t27 - t49)
        + d34 * t73 * (d34 + t27)
        + t40 * t47 * t78
        + t50 * t75
        + t53 * t77
        - t17 * t18
        - t43 * t76
    ) / 288

    # σ1 σ2 σ3 σ4, coupled through spin 2
    total[13] = (
        2 * t80 * w12_34 * (t61 + t82 - 2 * t55)
        + 2 * w13_24 * (t64 + 10 * t65 + t68 * t83 + t70 + t84 - 15 * t66)
        + 2 * w14_23 * (t51 * t83 + 10 * t64 + t65 + t67 + t84 - 15 * t69)
        - t80 * t81 * w12
        - t81 * t82 * w13
        - t81 * w14 * (t61 + t79)
        - t81 * w23 * (t18 + t79)
        - t81 * w24 * (t23 + t79)
        - t81 * w34 * (t5 + t79)
    ) / 4320


@kernel
def density_4_2(chain, p1, p2, p3, p4, total, work):
    """total = the terms of ρ(p1, p2, p3, p4) whose pairs hold p4 or lie among p1, p2."""
    s = chain.s
    omega = chain.omega
    one = one_of(total)
    d12 = chain.difference[p1, p2]
    d13 = chain.difference[p1, p3]
    d14 = chain.difference[p1, p4]
    d23 = chain.difference[p2, p3]
    d24 = chain.difference[p2, p4]
    d34 = chain.difference[p3, p4]
    w12 = omega[p1, p2] / (d13 * d14 * d23 * d24)
    w12_34 = omega[p1, p2] * omega[p3, p4] / (d13 * d14 * d23 * d24)
    w14 = omega[p1, p4] / (d12 * d13 * d24 * d34)
    w24 = -omega[p2, p4] / (d12 * d14 * d23 * d34)
    w34 = omega[p3, p4] / (d13 * d14 * d23 * d24)

    t0 = d13 * w34 * (d13 + d34)
    t1 = d34 * d34
    t2 = s - d24 * d34
    t3 = t1 + t2
    t4 = d12 + d24
    t5 = d12 * t4 * w24
    t6 = -d34
    t7 = d24 - 2 * d34
    t8 = d12 * d23
    t9 = d23 * d23 + s
    t10 = 3 * w12
    t11 = t10 * (t8 + t9)
    t12 = 3 * w24
    t13 = d24 * d24
    t14 = 3 * w34
    t15 = 2 * one * s
    t16 = d12 * d24
    t17 = 2 * d23
    t18 = w12_34 * (d24 * t17 + t15 + t16 + t8)
    t19 = 2 * t18
    t20 = d13 * d13
    t21 = d13 * d14 - s - t20
    t22 = d12 * d12
    t23 = 3 * w14
    t24 = t23 * (d12 * d14 - s - t22)
    t25 = t4 * w12
    t26 = s * t10 * (d12 + t17)
    t27 = s * t12
    t28 = d34 * t14
    t29 = -d14
    t30 = -2 * d13 - t29
    t31 = -d24
    t32 = d23 + t31
    t33 = d13 * d14
    t34 = d14 * d14
    t35 = 3 * t34
    t36 = 2 * d12
    t37 = t18 * t36
    t38 = t23 * (-t29 - t36)
    t39 = -4 * one * s
    t40 = t22 + t39
    t41 = 9 * one * s
    t42 = t34 + t39

    # the identity
    total[0] = one / 16

    # σ3·σ4
    total[1] = d23 * s * t0 * (d23 + d34) / 24

    # σ2·σ4
    total[2] = (s * t3 * t5 + t0) / 24

    # σ2·σ3
    total[3] = 0 * one

    # −i σ2·(σ3 × σ4)
    total[4] = (d14 * d34 * w34 * (-d14 - t6) + t5 * t7) / 48

    # σ1·σ4
    total[5] = (s * t21 * t24 + t11 + t12 * t3 + t14 * (t13 + t2) + t19) / 72

    # σ1·σ3
    total[6] = d24 * t25 / 24

    # −i σ1·(σ3 × σ4)
    total[7] = (t19 * t32 + t24 * t30 + t26 + t27 * t7 + t28 * (-d23 * d34 - t9)) / 144

    # σ1·σ2
    total[8] = s * t33 * w12 * (d12 - d13) * (d12 + t29) / 24

    # σ1 σ2 σ3 σ4, coupled through spin 0
    total[9] = w12_34 * (t15 * t33 + t20 * t22 + t20 * t35 + t22 * t33 + t22 * t34 + 1 - d12 * d13 * t35 - 3 * d12 * d14 * t20 - s * t20 - s * t22 - s * t34) / 108

    # −i σ1·(σ2 × σ4)
    total[10] = (
        d12 * t11
        + d24 * t12 * (d23 * d24 - t9)
        + s * t14 * (-2 * d24 - t6)
        + t21 * t38
        + t37
    ) / 144

    # −i σ1·(σ2 × σ3)
    total[11] = t16 * t25 / 48

    # σ1 σ2 σ3 σ4, coupled through spin 1
    total[12] = (
        d12 * t26
        + d24 * t27 * (-t17 - t31)
        + s * t28 * (d34 + t17)
        + s * t30 * t38
        + t32 * t37
    ) / 288

    # σ1 σ2 σ3 σ4, coupled through spin 2
    total[13] = (
        2 * t40 * w12_34 * (t20 + t42 - 2 * t33)
        - t40 * t41 * w12
        - t41 * t42 * w14
        - t41 * w24 * (t13 + t39)
        - t41 * w34 * (t1 + t39)
    ) / 4320


@kernel
def density_4_1(chain, p1, p2, p3, p4, total, work):
    """total = the terms of ρ(p1, p2, p3, p4) whose pairs hold p4."""
    s = chain.s
    omega = chain.omega
    one = one_of(total)
    d12 = chain.difference[p1, p2]
    d13 = chain.difference[p1, p3]
    d14 = chain.difference[p1, p4]
    d23 = chain.difference[p2, p3]
    d24 = chain.difference[p2, p4]
    d34 = chain.difference[p3, p4]
    w14 = omega[p1, p4] / (d12 * d13 * d24 * d34)
    w24 = -omega[p2, p4] / (d12 * d14 * d23 * d34)
    w34 = omega[p3, p4] / (d13 * d14 * d23 * d24)

    t0 = d13 * w34 * (d13 + d34)
    t1 = d34 * d34
    t2 = s - d24 * d34
    t3 = w24 * (t1 + t2)
    t4 = d12 * (d12 + d24)
    t5 = -d34
    t6 = d34 * w34
    t7 = d24 - 2 * d34
    t8 = d24 * d24
    t9 = d13 * d14 - d13 * d13 - s
    t10 = w14 * (d12 * d14 - d12 * d12 - s)
    t11 = s * w24
    t12 = d23 * d23 + s
    t13 = -d14
    t14 = -2 * d13 - t13
    t15 = s * w34
    t16 = w14 * (-2 * d12 - t13)
    t17 = 2 * d23
    t18 = -4 * one * s

    # the identity
    total[0] = one / 16

    # σ3·σ4
    total[1] = d23 * s * t0 * (d23 + d34) / 24

    # σ2·σ4
    total[2] = (s * t3 * t4 + t0) / 24

    # σ2·σ3
    total[3] = 0 * one

    # −i σ2·(σ3 × σ4)
    total[4] = (d14 * t6 * (-d14 - t5) + t4 * t7 * w24) / 48

    # σ1·σ4
    total[5] = (s * t10 * t9 + t3 + w34 * (t2 + t8)) / 24

    # σ1·σ3
    total[6] = 0 * one

    # −i σ1·(σ3 × σ4)
    total[7] = (t10 * t14 + t11 * t7 + t6 * (-d23 * d34 - t12)) / 48

    # σ1·σ2
    total[8] = 0 * one

    # σ1 σ2 σ3 σ4, coupled through spin 0
    total[9] = 0 * one

    # −i σ1·(σ2 × σ4)
    total[10] = (d24 * w24 * (d23 * d24 - t12) + t15 * (-2 * d24 - t5) + t16 * t9) / 48

    # −i σ1·(σ2 × σ3)
    total[11] = 0 * one

    # σ1 σ2 σ3 σ4, coupled through spin 1
    total[12] = (d24 * t11 * (d24 - t17) + s * t14 * t16 + s * t6 * (d34 + t17)) / 96

    # σ1 σ2 σ3 σ4, coupled through spin 2
    total[13] = (-s * w14 * (d14 * d14 + t18) - t11 * (t18 + t8) - t15 * (t1 + t18)) / 480


@kernel
def add_pair_8_a(chain, first_gate, i, j, p1, p2, p3, p4, p5, p6, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    through_p6, through_p5, through_p4, through_p3, through_p2, through_p1, closing = first_gate, first_gate + 1, first_gate + 2, first_gate + 3, first_gate + 4, first_gate + 5, first_gate + 6
    entries, a, b, work = work, work[754:], work[1637:], work[2554:]

    # ω over the pair's share of D. It multiplies the entries of the first gate.
    weight = chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    weight = weight * chain.inverse[i, p3] * chain.inverse[j, p3]
    weight = weight * chain.inverse[i, p4] * chain.inverse[j, p4]
    weight = weight * chain.inverse[i, p5] * chain.inverse[j, p5]
    weight = weight * chain.inverse[i, p6] * chain.inverse[j, p6]

    # Thread each site, from the last to the first, and close the pair on a singlet.
    thread_8_p6_a(s, d[i, j], (d[p6, i] + d[p6, j]) / 2, entries)
    scale(entries, 4, weight)
    apply(chain.wiring[through_p6], entries, rest, a)
    thread_8_p5_a(s, d[i, j], (d[p5, i] + d[p5, j]) / 2, entries)
    apply(chain.wiring[through_p5], entries, a, b)
    thread_8_p4_a(s, d[i, j], (d[p4, i] + d[p4, j]) / 2, entries)
    apply(chain.wiring[through_p4], entries, b, a)
    thread_8_p3_a(s, d[i, j], (d[p3, i] + d[p3, j]) / 2, entries)
    apply(chain.wiring[through_p3], entries, a, b)
    thread_8_p2_a(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, entries)
    apply(chain.wiring[through_p2], entries, b, a)
    thread_8_p1_a(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, entries)
    apply(chain.wiring[through_p1], entries, a, b)
    close_6_a(s, d[i, j], entries)
    apply(chain.wiring[closing], entries, b, total)


@kernel
def add_pair_8_b(chain, first_gate, i, j, p1, p2, p3, p4, p5, p6, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    through_p6, through_p5, through_p4, through_p3, through_p2, through_p1, closing = first_gate, first_gate + 1, first_gate + 2, first_gate + 3, first_gate + 4, first_gate + 5, first_gate + 6
    entries, a, b, work = work, work[20:], work[186:], work[615:]

    # ω over the pair's share of D. It multiplies the entries of the first gate.
    weight = chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    weight = weight * chain.inverse[i, p3] * chain.inverse[j, p3]
    weight = weight * chain.inverse[i, p4] * chain.inverse[j, p4]
    weight = weight * chain.inverse[i, p5] * chain.inverse[j, p5]
    weight = weight * chain.inverse[i, p6] * chain.inverse[j, p6]

    # Thread each site, from the last to the first, and close the pair on a singlet.
    thread_6_p4_a(s, d[i, j], (d[p6, i] + d[p6, j]) / 2, entries)
    scale(entries, 2, weight)
    apply(chain.wiring[through_p6], entries, rest, a)
    thread_6_p3_a(s, d[i, j], (d[p5, i] + d[p5, j]) / 2, entries)
    apply(chain.wiring[through_p5], entries, a, b)
    thread_6_p2_a(s, d[i, j], (d[p4, i] + d[p4, j]) / 2, entries)
    apply(chain.wiring[through_p4], entries, b, a)
    thread_8_p3_b(s, d[i, j], (d[p3, i] + d[p3, j]) / 2, entries)
    apply(chain.wiring[through_p3], entries, a, b)
    thread_8_p2_b(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, entries)
    apply(chain.wiring[through_p2], entries, b, a)
    thread_6_p1_a(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, entries)
    apply(chain.wiring[through_p1], entries, a, b)
    close_6_a(s, d[i, j], entries)
    apply(chain.wiring[closing], entries, b, total)


@kernel
def add_pair_6_a(chain, first_gate, i, j, p1, p2, p3, p4, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    through_p4, through_p3, through_p2, through_p1, closing = first_gate, first_gate + 1, first_gate + 2, first_gate + 3, first_gate + 4
    entries, a, b, work = work, work[15:], work[30:], work[72:]

    # ω over the pair's share of D. It multiplies the entries of the first gate.
    weight = chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    weight = weight * chain.inverse[i, p3] * chain.inverse[j, p3]
    weight = weight * chain.inverse[i, p4] * chain.inverse[j, p4]

    # Thread each site, from the last to the first, and close the pair on a singlet.
    thread_6_p4_a(s, d[i, j], (d[p4, i] + d[p4, j]) / 2, entries)
    scale(entries, 2, weight)
    apply(chain.wiring[through_p4], entries, rest, a)
    thread_6_p3_a(s, d[i, j], (d[p3, i] + d[p3, j]) / 2, entries)
    apply(chain.wiring[through_p3], entries, a, b)
    thread_6_p2_a(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, entries)
    apply(chain.wiring[through_p2], entries, b, a)
    thread_6_p1_a(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, entries)
    apply(chain.wiring[through_p1], entries, a, b)
    close_6_a(s, d[i, j], entries)
    apply(chain.wiring[closing], entries, b, total)


@kernel
def add_pair_6_b(chain, first_gate, i, j, p1, p2, p3, p4, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    through_p4, through_p3, through_p2, through_p1, closing = first_gate, first_gate + 1, first_gate + 2, first_gate + 3, first_gate + 4
    entries, a, b, work = work, work[227:], work[296:], work[359:]

    # ω over the pair's share of D. It multiplies the entries of the first gate.
    weight = chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    weight = weight * chain.inverse[i, p3] * chain.inverse[j, p3]
    weight = weight * chain.inverse[i, p4] * chain.inverse[j, p4]

    # Thread each site, from the last to the first, and close the pair on a singlet.
    thread_8_p6_a(s, d[i, j], (d[p4, i] + d[p4, j]) / 2, entries)
    scale(entries, 4, weight)
    apply(chain.wiring[through_p4], entries, rest, a)
    thread_8_p5_a(s, d[i, j], (d[p3, i] + d[p3, j]) / 2, entries)
    apply(chain.wiring[through_p3], entries, a, b)
    thread_6_p2_b(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, entries)
    apply(chain.wiring[through_p2], entries, b, a)
    thread_8_p1_a(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, entries)
    apply(chain.wiring[through_p1], entries, a, b)
    close_6_a(s, d[i, j], entries)
    apply(chain.wiring[closing], entries, b, total)


@kernel
def thread_6_p4_a(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = one * s


@kernel
def thread_6_p3_a(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = x2 - 4 * y2 - 4
    polynomials[2] = one * s
    polynomials[3] = y


@kernel
def thread_6_p2_a(s, x, y, polynomials):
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
def thread_6_p1_a(s, x, y, polynomials):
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


@kernel
def close_6_a(s, x, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    polynomials[0] = one
    polynomials[1] = one * s
    polynomials[2] = x
    polynomials[3] = x2 - 4


@kernel
def thread_8_p6_a(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = one * s
    polynomials[2] = x2 + 12 * y2 - 4
    polynomials[3] = y


@kernel
def thread_8_p5_a(s, x, y, polynomials):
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
def thread_8_p4_a(s, x, y, polynomials):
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
    polynomials[64] = 3 * x2 - 20 * y2 - 12
    polynomials[65] = x2 + 28 * y2 - 16
    polynomials[66] = x2 + 12 - 28 * y2
    polynomials[67] = 13 * x2 + 44 - 28 * y2
    polynomials[68] = 3 * x2 + 28 * y2 - 20
    polynomials[69] = 5 * x2 + 84 * y2 + 4
    polynomials[70] = 7 * x2 + 60 * y2 - 88
    polynomials[71] = 17 * x2 + 180 * y2 - 128
    polynomials[72] = 23 * x2 + 180 * y2 - 332
    polynomials[73] = 39 * x2 + 308 * y2 - 876


@kernel
def thread_8_p3_a(s, x, y, polynomials):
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
    polynomials[28] = x2 + 236 - 28 * y2
    polynomials[29] = x2 + 4 * y2
    polynomials[30] = x2 + 20 * y2 - 24
    polynomials[31] = x2 + 4 - 4 * y2
    polynomials[32] = x2 + 36 - 20 * y2
    polynomials[33] = x2 - 20 * y2 - 4
    polynomials[34] = 3 * x2 + 20 * y2 - 12
    polynomials[35] = 29 * x2 + 84 - 20 * y2
    polynomials[36] = 7 * x2 + 20 * y2 - 28
    polynomials[37] = 5 * x2 + 12 * y2 + 4
    polynomials[38] = x2 + 12 * y2 - 28
    polynomials[39] = x2 + 8 - 12 * y2
    polynomials[40] = 11 * x2 + 84 * y2 - 92
    polynomials[41] = x2 + 20 - 4 * y2
    polynomials[42] = x2 + 12 - 4 * y2
    polynomials[43] = 5 * x2 + 28 * y2 - 52
    polynomials[44] = x2 + 12 - 28 * y2
    polynomials[45] = 3 * x2 + 28 * y2 - 20
    polynomials[46] = x2 + 28 * y2 - 72
    polynomials[47] = x2 + 96 - 28 * y2
    polynomials[48] = 13 * x2 + 184 - 28 * y2
    polynomials[49] = 5 * x2 + 28 * y2 - 24
    polynomials[50] = 9 * x2 + 28 * y2 - 32
    polynomials[51] = 7 * x2 + 20 * y2 + 12
    polynomials[52] = 3 * x2 + 20 * y2 - 52
    polynomials[53] = x2 - 16
    polynomials[54] = 7 * x2 + 60 * y2 - 88
    polynomials[55] = s * (x2 - 25) * (x2 - 16)
    polynomials[56] = x2 + 20 * y2 - 84
    polynomials[57] = 3 * x2 + 148 - 20 * y2
    polynomials[58] = x2 + 24 - 4 * y2
    polynomials[59] = 13 * x2 + 60 * y2 - 112
    polynomials[60] = x2 + 36 * y2 - 160
    polynomials[61] = x2 + 200 - 36 * y2
    polynomials[62] = 49 * x2 + 1664 - 180 * y2
    polynomials[63] = x2 - 4 * y2 - 40
    polynomials[64] = s * (x2 - 25)
    polynomials[65] = 9 * x2 + 28 * y2 + 24
    polynomials[66] = 5 * x2 + 28 * y2 - 80
    polynomials[67] = s * y * (x2 - 25)
    polynomials[68] = x2 + 28 * y2 - 184
    polynomials[69] = 3 * x2 + 288 - 28 * y2
    polynomials[70] = x2 + 416 - 36 * y2
    polynomials[71] = 29 * x2 + 4 - 20 * y2
    polynomials[72] = 9 * x2 + 84 - 100 * y2
    polynomials[73] = 3 * x2 + 48 - 20 * y2
    polynomials[74] = 3 * x2 - 20 * y2 - 12
    polynomials[75] = 69 * x2 + 144 - 20 * y2
    polynomials[76] = 9 * x2 + 20 * y2 - 36
    polynomials[77] = 5 * x2 + 28 * y2 + 4
    polynomials[78] = 3 * x2 + 28 * y2 - 48
    polynomials[79] = 13 * x2 + 212 - 84 * y2
    polynomials[80] = 5 * x2 + 84 * y2 - 248
    polynomials[81] = 13 * x2 + 44 - 28 * y2
    polynomials[82] = 5 * x2 + 84 * y2 + 4
    polynomials[83] = 61 * x2 + 704 - 84 * y2
    polynomials[84] = x2 + 152 - 84 * y2
    polynomials[85] = 17 * x2 + 84 * y2 - 188
    polynomials[86] = 3 * x2 + 120 - 28 * y2
    polynomials[87] = 29 * x2 + 292 - 28 * y2
    polynomials[88] = 7 * x2 + 60 * y2 - 148
    polynomials[89] = x2 + 11
    polynomials[90] = 17 * x2 + 180 * y2 - 668
    polynomials[91] = 17 * x2 + 180 * y2 - 128
    polynomials[92] = 23 * x2 + 180 * y2 - 332
    polynomials[93] = 13 * x2 + 60 * y2 + 8
    polynomials[94] = 37 * x2 + 992 - 180 * y2
    polynomials[95] = 29 * x2 + 180 * y2 - 536
    polynomials[96] = x2 + 12 * y2 - 40
    polynomials[97] = x2 + 60 * y2 - 304
    polynomials[98] = 5 * x2 + 136 - 12 * y2
    polynomials[99] = 3 * x2 + 28 * y2 - 132
    polynomials[100] = x2 - 25
    polynomials[101] = 39 * x2 + 308 * y2 - 876
    polynomials[102] = s * (x2 - 36) * (x2 - 25)
    polynomials[103] = 33 * x2 + 28 * y2 + 480
    polynomials[104] = 45 * x2 + 308 * y2 - 1224
    polynomials[105] = 31 * x2 + 308 * y2 - 1336
    polynomials[106] = 19 * x2 + 308 * y2 - 1872
    polynomials[107] = 59 * x2 + 3816 - 308 * y2
    polynomials[108] = x2 - 4 * y2 - 60
    polynomials[109] = s * (x2 - 36)
    polynomials[110] = 11 * x2 + 36 * y2 + 40
    polynomials[111] = 5 * x2 + 36 * y2 - 188
    polynomials[112] = s * y * (x2 - 36)
    polynomials[113] = x2 + 12 * y2 - 88
    polynomials[114] = x2 + 164 - 12 * y2
    polynomials[115] = x2 + 668 - 44 * y2


@kernel
def thread_8_p2_a(s, x, y, polynomials):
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
    polynomials[28] = x2 - 16
    polynomials[29] = x2 + 36 * y2 - 52
    polynomials[30] = s * (x2 - 25) * (x2 - 16)
    polynomials[31] = x2 + 4 * y2
    polynomials[32] = x2 + 20 * y2 - 24
    polynomials[33] = x2 + 4 - 4 * y2
    polynomials[34] = x2 + 36 - 20 * y2
    polynomials[35] = x2 - 20 * y2 - 4
    polynomials[36] = 3 * x2 + 20 * y2 - 12
    polynomials[37] = 29 * x2 + 84 - 20 * y2
    polynomials[38] = 7 * x2 + 20 * y2 - 28
    polynomials[39] = 5 * x2 + 12 * y2 + 4
    polynomials[40] = x2 + 12 * y2 - 28
    polynomials[41] = x2 + 8 - 12 * y2
    polynomials[42] = 11 * x2 + 84 * y2 - 92
    polynomials[43] = x2 + 20 - 4 * y2
    polynomials[44] = x2 + 12 - 4 * y2
    polynomials[45] = 5 * x2 + 28 * y2 - 52
    polynomials[46] = x2 + 12 - 28 * y2
    polynomials[47] = 3 * x2 + 28 * y2 - 20
    polynomials[48] = x2 + 28 * y2 - 72
    polynomials[49] = x2 + 96 - 28 * y2
    polynomials[50] = 13 * x2 + 184 - 28 * y2
    polynomials[51] = 5 * x2 + 28 * y2 - 24
    polynomials[52] = 9 * x2 + 28 * y2 - 32
    polynomials[53] = 7 * x2 + 20 * y2 + 12
    polynomials[54] = 3 * x2 + 20 * y2 - 52
    polynomials[55] = 7 * x2 + 60 * y2 - 88
    polynomials[56] = x2 + 20 * y2 - 84
    polynomials[57] = 3 * x2 + 148 - 20 * y2
    polynomials[58] = x2 + 24 - 4 * y2
    polynomials[59] = 13 * x2 + 60 * y2 - 112
    polynomials[60] = x2 + 56 - 36 * y2
    polynomials[61] = x2 + 12 * y2 - 16
    polynomials[62] = x2 - 4 * y2 - 40
    polynomials[63] = s * (x2 - 25)
    polynomials[64] = x2 + 236 - 28 * y2
    polynomials[65] = 9 * x2 + 28 * y2 + 24
    polynomials[66] = 5 * x2 + 28 * y2 - 80
    polynomials[67] = s * y * (x2 - 25)
    polynomials[68] = x2 - 25
    polynomials[69] = 31 * x2 + 308 * y2 - 720
    polynomials[70] = s * (x2 - 36) * (x2 - 25)


@kernel
def thread_8_p1_a(s, x, y, polynomials):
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
def thread_6_p2_b(s, x, y, polynomials):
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


@kernel
def thread_8_p3_b(s, x, y, polynomials):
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
def thread_8_p2_b(s, x, y, polynomials):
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
    polynomials[8] = x2 - 16


# The kernels end.


def ball_omega(x):
    """ω on complex balls, with any series summed in closed form."""
    one = x ** 0
    t0 = (one - x / 2).digamma()
    t1 = (3 * one / 2 - x / 2).digamma()
    t2 = (x / 2 + one).digamma()
    t3 = (x / 2 + 3 * one / 2).digamma()
    return (one / 2 - x ** 2 / 2) * (-t0 + t1 - t2 + t3) - 3 * one / 2


EVALUATOR = v2.Evaluator(circuit, TABLES, cells=5738, ball_omega=ball_omega)


def components(lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None) -> np.ndarray:
    """The coefficients of ρ in BASIS, of shape (..., 1430), for `lam` of shape (..., 8)."""
    return EVALUATOR.components(lam, tol=tol, threads=threads)


def basis_matrices() -> np.ndarray:
    """The integer matrices B_k, of shape (1430, 256, 256)."""
    return EVALUATOR.basis_matrices()


def density_matrix(
    lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None
) -> np.ndarray:
    """ρ, of shape (..., 256, 256). Up is 0, and site 1 is the leading bit."""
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
