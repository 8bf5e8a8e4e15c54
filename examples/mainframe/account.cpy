000100* One customer account. The last payments follow it.              ACCOUNT1
000200 01  ACCOUNT.                                                     ACCOUNT1
000300     05  ACCOUNT-ID        PIC 9(8) COMP.                         ACCOUNT1
000400     05  KIND              PIC X.                                 ACCOUNT1
000500         88  IS-PERSON     VALUE 'P'.                             ACCOUNT1
000600         88  IS-FIRM       VALUE 'F'.                             ACCOUNT1
000700     05  PERSON.                                                  ACCOUNT1
000800         10  NICKNAME      PIC X(12).                             ACCOUNT1
000900         10  BORN          PIC 9(4).                              ACCOUNT1
001000     05  FIRM REDEFINES PERSON.                                   ACCOUNT1
001100         10  TAX-NUMBER    PIC 9(9) COMP-3.                       ACCOUNT1
001200         10  FILLER        PIC X(11).                             ACCOUNT1
001300     05  BALANCE           PIC S9(9)V99 COMP-3.                   ACCOUNT1
001400     05  PAYMENT-COUNT     PIC 9.                                 ACCOUNT1
001500     05  PAYMENT           PIC S9(5)V99 COMP-3                    ACCOUNT1
001600             OCCURS 0 TO 3 DEPENDING ON PAYMENT-COUNT.            ACCOUNT1
