.model small D(IS=2.5n N=1.75 RS=0.6 CJO=4p M=0.4 TT=20n)
.model zener D(IS=1p RS=2 BV=5.1 IBV=5m CJO=100p EG=1.11)
